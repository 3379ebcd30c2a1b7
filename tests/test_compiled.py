import os
import subprocess
import sys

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
