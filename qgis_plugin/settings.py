"""What the plugin remembers, in the user's profile and in the QGIS project."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsSettings

from .engine import Bridge, Engine, find_engine
from .problems import Feedback


def chosen_engine() -> str:
    return str(QgsSettings().value("geoslope/engine", ""))


def choose_engine(program: str) -> None:
    QgsSettings().setValue("geoslope/engine", program)


def own_environment() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "geoslope" / "engine"


def open_engine(feedback: Feedback) -> Engine:
    return find_engine(chosen_engine(), own_environment(), feedback)


def separate_bridge() -> closing[Bridge]:
    """For long work, which would keep the engine that stays running from answering."""
    return closing(Bridge(open_engine))


def project_file() -> Path | None:
    stored = QgsProject.instance().readEntry("geoslope", "project")[0]
    path = Path(QgsProject.instance().readPath(stored)) if stored else None
    return path if path and path.is_file() else None


def remember_project_file(path: Path) -> None:
    if project_file() != path:
        QgsProject.instance().writeEntry("geoslope", "project", QgsProject.instance().writePath(str(path)))
