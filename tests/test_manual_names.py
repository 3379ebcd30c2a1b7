"""Every public name is in the manual beside what it belongs to: its table, its command or its class."""

import re
from functools import cache

import manual
from public_names import public_names

SECTION, PROJECT, GROUND = "section-file", "project-file", "ground-model"
STUDIES, USAGE, SHEETS = "studies", "usage", "sheets"
SUPPORTS, REMEDIES = "supports", "remedies"
WATER, RAIN = "water", "rain"
# The page that has the keys of each table, where that is not the page of the file itself.
PAGES = {
    "section file": {"supports": SUPPORTS},
    "project file": {
        **dict.fromkeys(("boreholes", "layers", "zones", "water"), GROUND),
        **dict.fromkeys(("materials", "seismic", "tension_crack"), SECTION),
        **dict.fromkeys(("scenarios", "studies"), STUDIES),
        **dict.fromkeys(("supports", "loads", "regrades", "buttresses", "berms", "dewatering"), SUPPORTS),
        "drawing": "drawings",
        "document": SHEETS,
    },
    "studied section file": {"analysis": PROJECT, "design": PROJECT, "document": SHEETS},
}
INNER_PAGES = {
    "studies.remedy": REMEDIES,
    **dict.fromkeys(("seepage", "drains", "water.grid", "materials.retention"), WATER),
    **dict.fromkeys(("rain", "scenarios.rain", "studies.thresholds"), RAIN),
}
OWN_PAGES = {"section file": SECTION, "project file": PROJECT, "studied section file": STUDIES}
# The manual lists the attributes of a returned class in the row of the function that returns it.
RETURNED_BY = {
    "BackAnalysis": "back_analyse",
    "BatterDesign": "design_batter",
    "Checked": "check",
    "Estimate": "newmark_regressions",
    "Reliability": "reliability",
    "ScenarioResult": "solve_scenarios",
    "Yield": "yield_acceleration",
}


def name_in(code):
    """What a piece of code names: `[[layers]]` is layers, `solve(section)` is solve, and `--out DIR` is --out."""
    return re.match(r"(?:geoslope )?\[*([\w.-]*)", code)[1].removesuffix(".NAME")


def names_in(*texts):
    return {name_in(code) for text in texts for code in manual.quoted(text)}


@cache
def listed(page):
    """Each subject of the page, with the names that are listed under it.

    A table whose first heading names the subject lists them in its first column, or in a column of keys. A row lists
    them after the subject in its first cell, and a paragraph lists them anywhere.
    """
    found = {}

    def add(subjects, names):
        for subject in subjects:
            found.setdefault(subject, set()).update(names)

    for table in manual.tables(page):
        heading, subjects = next(iter(table[0])), set()
        for row in table:
            add(names_in(heading) or [heading], names_in(heading, row[heading], row.get("Keys", "")))
            subjects = names_in(row[heading]) or subjects
            add(subjects, names_in(*([row[heading], row["Keys"]] if "Keys" in row else row.values())))
    for paragraph in manual.paragraphs(page):
        add([f"[{name_in(code)}]" for code in manual.quoted(paragraph) if code[0] == "["], names_in(paragraph))
    return found


def under(page, *subjects):
    return {name for subject in subjects for name in listed(page).get(subject, ())}


def keys_of(file, tables):
    if not tables:
        page = OWN_PAGES[file]
        spelt_as_tables = {name_in(code) for code in manual.quoted(" ".join(manual.paragraphs(page))) if code[0] == "["}
        headed = {name for table in manual.tables(page) for name in names_in(next(iter(table[0])))}
        return under(page, "Key", "Table") | spelt_as_tables | headed
    page, path = PAGES[file].get(tables[0], OWN_PAGES[file]), ".".join(tables)
    page = next((own for start, own in INNER_PAGES.items() if path.startswith(start)), page)
    path = "rain" if path == "scenarios.rain" else path
    inner = {subject.strip("[]") for subject in listed(page)}
    own = {subject.split(".")[len(tables)] for subject in inner if subject.startswith(f"{path}.")}
    # A table within a table may have a row of its parent's, under its own short name.
    return own | under(page, path, f"[{path}]", tables[-1])


def is_in_the_manual(name):
    file, *keys = name.split(".")
    if file in PAGES:
        return keys[-1] in keys_of(file, keys[:-1])
    kind, _, rest = name.rpartition(" ")
    *owners, last = rest.split(".")
    if kind == "command":
        return last in under(USAGE, "Command")
    if kind.startswith("command "):
        rows = [row for table in manual.tables(USAGE, "Command") for row in table]
        (own,) = (row for row in rows if names_in(row["Command"]) == {kind.split()[1]})
        options = [row for table in manual.tables(USAGE, f"Option of `{kind.split()[1]}`") for row in table]
        return last in re.findall(r"--[\w-]+", " ".join([*own.values(), *(next(iter(r.values())) for r in options)]))
    if kind == "field":
        return last in under("results", "Field")
    if kind == "returned":
        return last in under(USAGE, RETURNED_BY[owners[0]])
    return last in under("methods" if owners[-1] == "Slices" else USAGE, owners[-1])


def test_every_key_flag_field_and_function_is_in_the_manual_in_its_place():
    assert sorted(name for name in public_names() if "(" not in name and not is_in_the_manual(name)) == []


def test_a_name_does_not_count_in_the_place_of_another():
    misplaced = [
        "project file.terrain.spacing",
        "project file.sections.z_unit",
        "project file.studies.batter.samples",
        "section file.seismic.depth",
        "section file.cohesion",
        "command run --json",
        "command study --ky",
        "field spacing",
        "returned Yield.batter",
        "geoslope.Section.fos",
        "geoslope.run",
    ]
    assert [name for name in misplaced if is_in_the_manual(name)] == []
