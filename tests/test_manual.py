"""Runs every block of the README and the manual, in the order of docs/index.md, in one folder."""

import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

import geoslope_io
from manual import PAGES, ROOT, TEXTS, figures, table, text_of

ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "MPLBACKEND": "agg"}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def as_run(line, folder):
    """A command's words and its folder. Those for the clone are given a scratch place to write to."""
    words = shlex.split(line, comments=True)
    scratch = {
        # The README runs the same road there next, and so finds its sections solved.
        "python3 tools/dev.py sample": ["--out", folder / "my-road/results"],
        "python3 tools/dev.py test": ["--collect-only", "--quiet", __file__],
        "python3 tools/build_plugin.py": ["--to", folder],
        "pip install": ["--no-deps", "--upgrade", "--target", folder / "installed"],
    }
    extra = next((options for start, options in scratch.items() if line.startswith(start)), None)
    return (words, folder) if extra is None else ([*words, *extra], ROOT)


def run(words, folder):
    done = subprocess.run(words, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{words}\n{done.stderr}"


def stop(server):
    with suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGKILL)
    server.wait()


def run_commands(text, folder):
    for port in ("8786", "8787"):
        text = text.replace(port, free_port())
    with ExitStack() as servers:
        for line in text.splitlines():
            words, place = as_run(line, folder)
            if words[-1] == "&":
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "start_new_session": True}
                servers.callback(stop, subprocess.Popen(words[:-1], cwd=place, env=ENVIRONMENT, **quiet))
            else:
                run(words, place)
            if line.startswith("python3 tools/dev.py sample"):
                # They are another project's results. Only its solved sections are wanted.
                (folder / "my-road/results/results.gpkg").unlink()


def write_file(text, folder):
    is_added, name = re.match(r"# (Added to )?([\w/.-]+\.\w+)", text).groups()
    with (folder / name).open("a" if is_added else "w", encoding="utf-8") as file:
        file.write(f"\n{text}")


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The folder in which every block has run."""
    if os.name == "nt":
        pytest.skip("the commands are for a Unix shell")
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(ROOT / "sample_data", folder / "sample_data")
    blocks = [block for text in TEXTS.values() for block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S)]
    for language, text in blocks:
        if language == "sh":
            run_commands(text, folder)
        elif language == "python":
            run([sys.executable, "-c", text], folder)
        else:
            write_file(text, folder)
    return folder


def test_every_example_runs(examples):
    assert (examples / "installed/geoslope_io/report/main.js").is_file()
    on_cluster, at_home = (examples / name / "results.csv" for name in ("cluster-results", "sheet-results"))
    assert on_cluster.read_text() == at_home.read_text()


def test_the_figures_of_the_sample_road(examples):
    """The page has the worst of three seeds, and this run is one of them."""
    rows, page = geoslope_io.read_results(examples / "my-road/results").sections, "search"
    assert figures(page, "Of the # rows with F under 3") == pytest.approx([(rows["fos"] < 3).sum()], abs=1)
    count, share = figures(page, "Of all # rows, the share with a warning that is more than a note | #%")
    assert count == len(rows)
    assert share == pytest.approx(100 * rows["warning_rank"].isin(["too_high", "too_low"]).mean(), abs=1)
    held = rows.query("verdict == 'below'")["warning_kinds"].str.contains("edge|lambda_limit|unsolved")
    assert figures(page, "or `unsolved` | #%") == pytest.approx([100 * held.mean()], abs=1.5)


def test_the_remedies_of_the_sample_road(examples):
    before, after = (geoslope_io.read_results(examples / "fixes" / name) for name in ("results", "fixed-results"))
    assert len(before.reaches) == 3 and not (after.sections["verdict"] == "below").any()
    chosen, forces = before.remedies.query("chosen == 1"), before.remedies.query("option == 'force'")
    rows = zip(table("remedies", "Chosen"), chosen.itertuples(), forces["design"], strict=True)
    for row, option, force in rows:
        assert (row["Chosen"], float(row["Lowest F"])) == (option.option, pytest.approx(option.min_fos, abs=0.01))
        assert sizes(row["Design"]) <= sizes(option.design) | {"1"}
        assert float(row["Force needed, kN/m"]) == pytest.approx(float(*sizes(force)), abs=2)


def sizes(design):
    return set(re.findall(r"\d+\.?\d*", design))


def test_the_first_project_exports_its_worst_section(examples):
    rows = geoslope_io.read_results(examples / "site/results").sections
    assert f"--section {rows['section_id'][rows['fos'].idxmin()]} --to worst.toml" in text_of("first-project")


def test_every_page_is_listed_and_every_link_leads_somewhere():
    assert set(PAGES[1:]) == {path.relative_to(ROOT).as_posix() for path in (ROOT / "docs").rglob("*.md")}
    for page, text in TEXTS.items():
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            target = (ROOT / page).parent / name if name else ROOT / page
            assert target.is_file(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], page


def test_every_page_that_the_code_names_exists():
    sources = [path for name in ("geoslope", "io", "qgis_plugin") for path in (ROOT / name).rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8"))}
    assert len(named) > 10 and named <= set(PAGES)
