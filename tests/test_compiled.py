import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import geoslope
from geoslope.cache_folder import LONGEST_NAME
from geoslope.compiled import source_digest

PACKAGE = Path(geoslope.__file__).parent

# As on Windows, where `os.access` knows nothing of permissions. File modes would not stop root in any case.
LIMITED_RUN = """
import os
import sys

import numpy as np

def refuse(event, arguments):
    is_write = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if is_write and not isinstance(arguments[0], int):
        path = os.fspath(arguments[0])
        if path.startswith(tuple(sys.argv[1:])):
            raise PermissionError(13, "Access is denied")
        if len(path) > 259:
            raise FileNotFoundError(2, "The system cannot find the path specified")

sys.addaudithook(refuse)

from geoslope.slip_search.optimisers.sweep import local_minima

local_minima(np.zeros((0, 3)), 1.0, np.zeros(1, int))
print("loaded" if local_minima.stats.cache_hits else "compiled")
"""


def run_twice(package, users_cache, *read_only):
    own = {"XDG_CACHE_HOME": str(users_cache), "LOCALAPPDATA": str(users_cache), "NUMBA_CACHE_DIR": ""}
    options = {"env": os.environ | own, "cwd": package.parent, "text": True, "timeout": 300}
    command = [sys.executable, "-B", "-c", LIMITED_RUN, *read_only]
    return [subprocess.check_output(command, **options).strip() for _ in range(2)]


@pytest.fixture
def users_cache():
    """Not in pytest's folder, whose path is too long."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def test_a_read_only_installation_compiles_once_into_the_users_cache(package, users_cache):
    assert run_twice(package, users_cache, package) == ["compiled", "loaded"]
    assert any((users_cache / "geoslope").rglob("*.nbc"))


def test_so_does_one_too_deep_for_windows(package, users_cache):
    deep = users_cache / "site-packages".rjust(115 - len(str(users_cache)), "x")
    assert run_twice(shutil.copytree(package, deep / "geoslope"), users_cache) == ["compiled", "loaded"]
    assert any((users_cache / "geoslope").rglob("*.nbc"))


def test_with_nowhere_to_write_each_process_compiles(package, users_cache):
    assert run_twice(package, users_cache, package, users_cache) == ["compiled", "compiled"]


def test_the_folder_is_tried_with_a_name_as_long_as_any_of_numbas():
    lengths = [
        len(f"{path.parent.name}_{'0' * 40}/{path.stem}.{name}-999.py314t.99.nbc.tmp.{'0' * 16}")
        for path in PACKAGE.rglob("*.py")
        for name in re.findall(r"^@(?:compiled|addressed)\ndef (\w+)", path.read_text("utf-8"), re.MULTILINE)
    ]
    assert len(lengths) > 20
    assert max(lengths) <= LONGEST_NAME


@pytest.fixture
def package(tmp_path):
    return shutil.copytree(PACKAGE, tmp_path / "geoslope", ignore=shutil.ignore_patterns("__pycache__"))


PROBE = """
from geoslope.compiled import compiled
from geoslope.model.probe_value import VALUE

@compiled
def value():
    return VALUE
"""


def test_compiled_code_in_any_folder_sees_a_change_to_a_constant_in_any_other(package):
    (package / "studies/probe.py").write_text(PROBE)
    command = [sys.executable, "-B", "-c", "from geoslope.studies.probe import value; print(value())"]
    environment = os.environ | {"PYTHONPATH": str(package.parent), "NUMBA_CACHE_DIR": ""}
    for value in (1, 2):
        (package / "model/probe_value.py").write_text(f"VALUE = {value}")
        assert int(subprocess.check_output(command, env=environment, cwd=package.parent)) == value


def test_windows_line_ends_give_the_same_cache(package):
    for path in package.rglob("*.py"):
        path.write_bytes(b"\r\n".join(path.read_bytes().replace(b"\r\n", b"\n").split(b"\n")))
    assert source_digest(package) == source_digest()


def test_only_one_module_uses_numba():
    """A function that numba cached by itself would lie outside the hashed folder."""
    imports_numba = re.compile(rb"^\s*(from|import) numba\b", re.MULTILINE)
    assert [path.name for path in PACKAGE.rglob("*.py") if imports_numba.search(path.read_bytes())] == ["compiled.py"]


PLAIN_SEARCH = """
from numba.core import event

from builders import slope
from geoslope import search
from geoslope.slip_search.compiling import compile_optimisers

def compiled_by(work):
    with event.install_recorder("numba:compile") as recorder:
        work()
    functions = (each.data["dispatcher"].py_func for _, each in recorder.buffer)
    print(*{f"{each.__module__.rpartition('.')[2]}.{each.__name__}" for each in functions})

compiled_by(compile_optimisers)
compiled_by(lambda: search(slope(water={"table": [[-30, -1], [0, -1], [20, 5], [50, 6]]})))
"""


def test_a_plain_search_compiles_nothing_of_other_features_and_nothing_twice(tmp_path):
    own = {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(Path(__file__).parent)}
    printed = subprocess.check_output([sys.executable, "-c", PLAIN_SEARCH], env=os.environ | own, text=True)
    ahead, in_search = (set(line.split()) for line in printed.splitlines())
    assert "polish.polish" in ahead and "balance.newton" in in_search - ahead
    assert not {name.partition(".")[0] for name in in_search} & {"polish", "evolution", "sweep", "circle", "polishing"}
    unused = ("yield_acceleration.", "interslice.", "mobilisation.", "supports.", "crossings.", "stress_ratio.")
    unused += ("curved_strength.update", "balance.marched", "buoyancy.add", "chord.janbu", "pore_field.add")
    assert [name for name in ahead | in_search if name.startswith(unused)] == []
