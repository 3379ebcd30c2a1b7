import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geoslope
from geoslope.compiled import source_digest

PACKAGE = Path(geoslope.__file__).parent

# File modes do not stop root, so the package is made to look read-only.
READ_ONLY_RUN = """
import os
from pathlib import Path

import numpy as np

access = os.access
os.access = lambda path, mode: Path(path).name != "geoslope" and access(path, mode)

from geoslope.slip_search.optimisers.sweep import local_minima

local_minima(np.zeros((0, 3)), 1.0, np.zeros(1, int))
print("loaded" if local_minima.stats.cache_hits else "compiled")
"""


def test_a_read_only_installation_compiles_once_into_the_users_cache(tmp_path):
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-c", READ_ONLY_RUN]
    runs = [subprocess.check_output(command, env=environment, text=True).strip() for _ in range(2)]
    assert runs == ["compiled", "loaded"]
    assert any((tmp_path / "geoslope").rglob("*.nbc"))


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
