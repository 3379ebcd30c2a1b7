"""The made-up sample road."""

from __future__ import annotations

import filecmp
import shutil
from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import PathLike, staged


def example(folder: PathLike) -> Path:
    """Copy the sample project, which is made up, into a folder. No edit is overwritten.

    Parameters
    ----------
    folder : str or path
        It is made if need be.

    Returns
    -------
    Path
        The project file.

    Examples
    --------
    >>> import geoslope_io
    >>> geoslope_io.example("road").as_posix()
    'road/project.toml'
    """
    here, folder = Path(__file__).parents[1], Path(folder)
    # The wheel holds a copy; a checkout has the original.
    source = here / "sample" if (here / "sample").is_dir() else here.parents[1] / "sample_data" / "road"
    files = [path for path in sorted(source.iterdir()) if path.is_file()]
    for path in files:
        if (folder / path.name).exists() and not filecmp.cmp(path, folder / path.name, shallow=False):
            raise InputError(f"{folder / path.name}: exists and differs from the sample's. Choose an empty folder.")
    with staged(folder) as scratch:
        for path in files:
            shutil.copyfile(path, scratch / path.name)
    return folder / "project.toml"
