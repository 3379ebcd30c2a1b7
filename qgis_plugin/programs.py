"""Where Python and the geoslope command may be. QGIS's launchers replace the user's PATH, so that is not enough."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from ntpath import expandvars
from pathlib import Path

IS_WINDOWS = os.name == "nt"
# Those for which every library has a wheel, the newest first.
VERSIONS = ("3.14", "3.13", "3.12", "3.11")
_STORED_PATHS = (
    ("HKEY_CURRENT_USER", "Environment"),
    ("HKEY_LOCAL_MACHINE", r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment"),
)
# A variable that names a folder, and what lies within it. For a Python that is not registered, and for pip's --user.
_WINDOWS_FOLDERS = (
    ("LOCALAPPDATA", "Programs/Python/Python3{minor}"),
    ("LOCALAPPDATA", "Python/pythoncore-3.{minor}-64"),
    ("PROGRAMFILES", "Python3{minor}"),
    ("APPDATA", "Python/Python3{minor}"),
)
_MACOS_FOLDERS = ("/Library/Frameworks/Python.framework/Versions/3.{minor}/bin", "~/Library/Python/3.{minor}/bin")
_OTHER_FOLDERS = ("~/.local/bin", "/opt/homebrew/bin", "/usr/local/bin")


def is_qgis_folder(folder: str) -> bool:
    own = os.environ.get("OSGEO4W_ROOT")
    return bool(own) and folder.lower().startswith(str(own).lower())


def find_pythons() -> list[str]:
    """The likeliest first. QGIS's own comes last, as it goes when QGIS is upgraded."""
    if IS_WINDOWS:
        # Any python.exe on the PATH comes last, as it may be too old, or only lead to the Store.
        launcher = _within("LOCALAPPDATA", "Programs/Python/Launcher")
        places = [("python", _installations()), ("py", [*_on_path(), *launcher]), ("python", _on_path())]
    else:
        folders = _on_path() + _unix_folders()
        places = [(name, folders) for name in (*(f"python{each}" for each in VERSIONS), "python3", "python")]
    # Never `sys.executable`, which may be QGIS itself. On a Mac, its Python lies beside it.
    own = [Path(sys.base_prefix), Path(sys.base_prefix) / "bin"]
    own += [Path(sys.executable).parent / name for name in ("bin", "") if sys.platform == "darwin"]
    places += [(name, own) for name in ("python{}.{}".format(*sys.version_info), "python3", "python")]
    programs = [program for name, folders in places for program in _programs(name, folders)]
    return list({os.path.realpath(program): program for program in programs}.values())


def find_commands(own_folder: Path) -> list[str]:
    """The Python of the plugin's own environment, and then every geoslope command."""
    if IS_WINDOWS:
        usual = [*(folder / "Scripts" for folder in _installations()), Path.home() / ".local" / "bin"]
    else:
        usual = _unix_folders()
    return _programs("python", [_scripts(own_folder)]) + _programs("geoslope", [*_on_path(), *usual])


def python_of(environment: Path) -> str:
    return str(_scripts(environment) / ("python.exe" if IS_WINDOWS else "python"))


def _scripts(environment: Path) -> Path:
    return environment / ("Scripts" if IS_WINDOWS else "bin")


def _programs(name: str, folders: list[Path]) -> list[str]:
    """Not `shutil.which`, which on Windows looks in the current folder first."""
    files = (str(folder / (f"{name}.exe" if IS_WINDOWS else name)) for folder in folders)
    return list(filter(os.path.isfile, dict.fromkeys(files)))


def _on_path() -> list[Path]:
    """QGIS's PATH, then on Windows the one that the user's own terminal has."""
    folders = os.environ.get("PATH", "").split(os.pathsep)
    for hive, key in _STORED_PATHS if IS_WINDOWS else ():
        folders += expandvars(_registry_value(hive, key, "Path")).replace('"', "").split(";")
    return [Path(each) for each in folders if Path(each).is_absolute() and not is_qgis_folder(each)]


def _unix_folders() -> list[Path]:
    patterns = _MACOS_FOLDERS if sys.platform == "darwin" else ()
    own = [pattern.format(minor=version[2:]) for version in VERSIONS for pattern in patterns]
    return [Path(folder).expanduser() for folder in (*own, *_OTHER_FOLDERS)]


def _within(variable: str, name: str) -> list[Path]:
    return [Path(os.environ[variable]) / name] if os.environ.get(variable) else []


def _installations() -> list[Path]:
    """The folders of Windows' suitable Pythons."""
    registered, folders = list(_registered()), []
    for version in VERSIONS:
        folders += [folder for own, folder in registered if own == version]
        for variable, pattern in _WINDOWS_FOLDERS:
            folders += _within(variable, pattern.format(minor=version[2:]))
    return [folder for folder in folders if not is_qgis_folder(str(folder))]


def _registered() -> Iterator[tuple[str, Path]]:
    """The version and folder of each Python for x64 that has registered itself as PEP 514 says."""
    for hive in ("HKEY_CURRENT_USER", "HKEY_LOCAL_MACHINE"):
        for company in _registry_keys(hive, r"Software\Python"):
            for tag in _registry_keys(hive, rf"Software\Python\{company}"):
                key = rf"Software\Python\{company}\{tag}"
                version = re.match(r"\d+\.\d+", _registry_value(hive, key, "SysVersion") or tag)
                folder = _registry_value(hive, rf"{key}\InstallPath", "")
                is_other = tag.endswith(("-32", "-arm64")) or _registry_value(hive, key, "SysArchitecture") == "32bit"
                if version and folder and not is_other:
                    yield version[0], Path(folder)


def _registry_keys(hive: str, path: str) -> list[str]:
    winreg = import_module("winreg")
    with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), path) as key:
        return [winreg.EnumKey(key, number) for number in range(winreg.QueryInfoKey(key)[0])]
    return []


def _registry_value(hive: str, path: str, name: str) -> str:
    winreg = import_module("winreg")
    with suppress(OSError), winreg.OpenKey(getattr(winreg, hive), path) as key:
        return str(winreg.QueryValueEx(key, name)[0] or "")
    return ""
