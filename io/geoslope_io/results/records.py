"""What is read back from a GeoPackage, as typed records. What older results lack is worked out here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import shapely

from geoslope.errors import Notice, notices_of
from geoslope.fields import Value
from geoslope.model.materials import Material
from geoslope.model.schema import Array, InputModel
from geoslope.model.units import UnitSystem
from geoslope.studies.scenarios import Scenario
from geoslope.verdicts import Verdict, rank_of, urgency, verdict_of
from geoslope_io.project.analysis_keys import AnalysisKeys
from geoslope_io.readers.document_keys import DocumentKeys
from geoslope_io.results.fields import FIELDS

# The bytes of a GeoPackage geometry's envelope, by the code in its header.
_ENVELOPES = (0, 32, 48, 48, 64)

Keys = TypeVar("Keys", bound=InputModel)


@dataclass(frozen=True)
class RunRecord:
    """The table `run`."""

    format: int
    version: str
    source_version: str
    time: str  # empty in the oldest results
    name: str
    units: UnitSystem
    materials: Mapping[str, Material]  # as the project gives them, before any scenario or partial factor
    analysis: AnalysisKeys
    scenarios: Sequence[Scenario]
    keys: Mapping[str, Any]  # the whole project file as it was stored, to be listed
    checksums: Mapping[str, str]
    findings: tuple[Notice, ...]
    boreholes: Sequence[tuple[str, float, float]]
    document: DocumentKeys
    section_width: float | None  # the usual one, before any was widened
    origin: Mapping[str, Any]  # as `origin_of` gives it; empty in the results of 0.2.0

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> RunRecord:
        keys = stored["settings"]
        return cls(
            format=stored["format"],
            version=stored["version"],
            source_version=stored.get("engine", stored["version"]),
            time=stored.get("time", ""),
            name=keys["name"],
            units=keys["units"],
            materials={name: _given(Material, own) for name, own in keys["materials"].items()},
            analysis=_given(AnalysisKeys, keys["analysis"]),
            scenarios=[_given(Scenario, own) for own in keys["scenarios"]],
            keys=keys,
            checksums=stored["checksums"],
            findings=notices_of(stored["findings"]),
            boreholes=stored.get("boreholes", ()),
            document=_given(DocumentKeys, keys.get("document", {})),
            section_width=stored.get("section_width"),
            origin=stored.get("origin", {}),
        )

    @property
    def title(self) -> str:
        return self.name or "Slope stability"


def points_of(geometry: bytes) -> Array:
    """Of a GeoPackage's line, with z if it has any."""
    line = shapely.from_wkb(geometry[8 + _ENVELOPES[geometry[3] >> 1 & 7] :])
    return shapely.get_coordinates(line, include_z=line.has_z)


def _given(model: type[Keys], keys: Mapping[str, Any]) -> Keys:
    """A key that was left out is stored as null."""
    return model(**{key: value for key, value in keys.items() if value is not None})


@dataclass(frozen=True)
class StoredRow:
    """A row of the layer `sections`: the fields that decisions rest on, and in `values` all of them by name."""

    section_id: str
    side: str
    scenario: str
    status: str
    fos: float | None
    target_fos: float
    verdict: Verdict | None
    message: str
    warning_kinds: Sequence[str]
    values: Mapping[str, Value]
    geometry: bytes

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> StoredRow:
        values, kinds = dict(stored), (stored["warning_kinds"] or "").split()
        if "verdict" not in values:
            values["verdict"] = (
                None if values["fos"] is None else verdict_of(values["fos"], values["target_fos"], kinds)
            )
        return cls(
            section_id=values["section_id"],
            side=values["side"],
            scenario=values["scenario"],
            status=values["status"],
            fos=values["fos"],
            target_fos=values["target_fos"],
            verdict=values["verdict"],
            message=values["message"] or "",
            warning_kinds=kinds,
            geometry=values.pop("geom"),
            values=values,
        )

    @property
    def urgency(self) -> tuple[int, float]:
        return urgency(self.verdict, self.fos, self.target_fos, self.status)

    @property
    def doubts(self) -> list[str]:
        """The kinds of warning under which the factor may be too high."""
        return [kind for kind in self.warning_kinds if rank_of(kind) == "too_high"]

    def text(self, name: str) -> str:
        return FIELDS[name].text(self.values.get(name))

    def points(self) -> Array:
        """On the map, from the centreline out."""
        return points_of(self.geometry)

    def joined_warnings(self) -> tuple[Notice, ...]:
        """For results that have no table `row_warnings`. Where a kind comes twice, the texts' kinds are lost."""
        kinds, texts = self.warning_kinds, list(filter(None, self.text("warnings").split(" | ")))
        return notices_of(zip(kinds if len(kinds) == len(texts) else ["warning"] * len(texts), texts, strict=True))


class StoredReach(NamedTuple):
    route: str
    side: str
    scenario: str
    from_chainage: float
    to_chainage: float
    min_fos: float
    target_fos: float
    worst_section_id: str
