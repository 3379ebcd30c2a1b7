"""The Processing algorithms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from .problems import Problem
from .result_layers import Released, own_layers
from .run_data import RunData
from .settings import open_engine, separate_bridge

ICON = str(Path(__file__).with_name("icon.svg"))


@contextmanager
def _reporting() -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        raise QgsProcessingException(str(problem)) from None


class RunCorridor(QgsProcessingAlgorithm):
    def __init__(self, load: Callable[[Path], None]) -> None:
        super().__init__()
        self._load = load

    def createInstance(self) -> RunCorridor:
        return RunCorridor(self._load)

    def name(self) -> str:
        return "run"

    def displayName(self) -> str:
        return "Run a corridor"

    def shortHelpString(self) -> str:
        return "Searches every section of a project. A run into the same folder solves only the sections that changed."

    def initAlgorithm(self, _: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("PROJECT", "Project file", extension="toml"))
        self.addParameter(QgsProcessingParameterNumber("WORKERS", "Cores (0: all)", defaultValue=0, minValue=0))
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Load the results", defaultValue=False))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Results folder"))
        self.addOutput(QgsProcessingOutputFile("RESULTS", "GeoPackage"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        for table in ("sections", "critical_surfaces", "reaches"):
            self.addOutput(QgsProcessingOutputVectorLayer(table.upper(), table.replace("_", " ").capitalize()))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        project = Path(self.parameterAsFile(parameters, "PROJECT", context))
        out = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        with _reporting():
            done = open_engine(feedback).run(
                project, out, feedback, self.parameterAsInt(parameters, "WORKERS", context)
            )
        for line in (*done["findings"], done.get("headline", "")):
            feedback.pushInfo(line)
        self._results, self._is_wanted = out / "results.gpkg", self.parameterAsBoolean(parameters, "LOAD", context)
        layers = {
            name: f"{self._results}|layername={name.lower()}" for name in ("SECTIONS", "CRITICAL_SURFACES", "REACHES")
        }
        return {"OUTPUT": str(out), "RESULTS": str(self._results), "REPORT": str(out / "report.html"), **layers}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        if self._is_wanted or own_layers(self._results):
            self._load(self._results)
        else:
            Released(self._results).restore()
        return {}


class ExportDxf(QgsProcessingAlgorithm):
    def createInstance(self) -> ExportDxf:
        return ExportDxf()

    def name(self) -> str:
        return "exportdxf"

    def displayName(self) -> str:
        return "Export sections to DXF"

    def shortHelpString(self) -> str:
        return "Draws the sections that are listed, and those of a layer with a section_id field. With neither, all."

    def initAlgorithm(self, _: Any = None) -> None:
        self.addParameter(QgsProcessingParameterFile("RESULTS", "A run's results.gpkg", extension="gpkg"))
        self.addParameter(QgsProcessingParameterString("SECTIONS", "Sections, as 0+100, 0+120", optional=True))
        self.addParameter(QgsProcessingParameterFeatureSource("LAYER", "Sections, from a layer", optional=True))
        self.addParameter(QgsProcessingParameterString("SCENARIO", "Scenario (empty: the first)", optional=True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Drawing", "DXF (*.dxf)"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        results = Path(self.parameterAsFile(parameters, "RESULTS", context))
        listed = self.parameterAsString(parameters, "SECTIONS", context).split(",")
        ids, layer = (
            [name.strip() for name in listed if name.strip()],
            self.parameterAsSource(parameters, "LAYER", context),
        )
        to = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        with _reporting():
            if layer is not None:
                if "section_id" not in layer.fields().names():
                    raise Problem(f"{layer.sourceName()} has no field section_id. Choose a layer of the results.")
                ids += [str(feature["section_id"]) for feature in layer.getFeatures()]
            elif not ids:
                ids = [row["section_id"] for row in RunData(results).rows]
            scenario = self.parameterAsString(parameters, "SCENARIO", context) or None
            with separate_bridge() as bridge:
                bridge.ask(
                    feedback, "export", results=results, sections=[*dict.fromkeys(ids)], to=to, scenario=scenario
                )
        return {"OUTPUT": to}


class Provider(QgsProcessingProvider):
    def __init__(self, load: Callable[[Path], None]) -> None:
        super().__init__()
        self._load = load

    def id(self) -> str:
        return "geoslope"

    def name(self) -> str:
        return "geoslope"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(RunCorridor(self._load))
        self.addAlgorithm(ExportDxf())
