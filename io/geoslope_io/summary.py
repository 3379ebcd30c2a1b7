"""Results in words, for the terminal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from geoslope.corridor.stationing import chainage_label
from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.model.surfaces import Circle, Polyline
from geoslope.model.units import UNITS

if TYPE_CHECKING:
    from geoslope_io.results import Results

_REACHES_SHOWN, _FINDINGS_SHOWN = 10, 25


def finding_lines(findings: Iterable[Notice]) -> Iterator[str]:
    for notice in findings:
        yield f"  {notice.kind.replace('_', ' ')}: {notice}"


def run_summary(results: Results) -> Iterator[str]:
    sections, reaches, units = results.sections, results.reaches, results._run["settings"]["units"]
    if results.findings:
        yield "Findings"
        yield from finding_lines(results.findings[:_FINDINGS_SHOWN])
        if len(results.findings) > _FINDINGS_SHOWN:
            yield f"  and {len(results.findings) - _FINDINGS_SHOWN} more, which `geoslope check` lists"
    yield f"Results are in {results.folder}"
    counts = sections["status"].value_counts()
    statuses = ", ".join(f"{counts.get(status, 0)} {status}" for status in ("ok", "flat", "no_data", "failed"))
    yield f"{sections['section_id'].nunique()} sections, {len(sections)} rows: {statuses}"
    kinds = Counter(kind for row in sections["warning_kinds"].dropna() for kind in row.split())
    if kinds:
        yield "Rows with warnings: " + ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    if reaches.empty:
        lowest = f" The lowest factor is {sections['fos'].min():.3f}." if counts.get("ok") else ""
        yield f"No reach with a result is below its target.{lowest}"
        return
    yield f"{len(reaches)} reach(es) below target, the worst first:"
    table = [("route", "side", "scenario", "from", "to", "min F", "target", "at")]
    for row in reaches.head(_REACHES_SHOWN).itertuples():
        span = chainage_label(row.from_chainage, units), chainage_label(row.to_chainage, units)
        table.append(
            (
                row.route,
                row.side,
                row.scenario,
                *span,
                f"{row.min_fos:.3f}",
                f"{row.target_fos:g}",
                row.worst_section_id,
            )
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()
    if len(reaches) > _REACHES_SHOWN:
        yield f"  and {len(reaches) - _REACHES_SHOWN} more in the reaches layer"


def solution_summary(solution: Solution, notices: Iterable[Notice]) -> Iterator[str]:
    length = UNITS[solution.section.units].length
    scale = "" if solution.lambda_ is None else f", lambda {solution.lambda_:.3f}"
    yield f"Factor of safety {solution.fos:.3f} ({solution.method}{scale})"
    yield f"Slides {solution.direction}: {_place(solution)}, area {solution.area:.4g} {length}2"
    if isinstance(solution.surface, Circle):
        yield (
            f"Circle: centre ({solution.surface.xc:.3f}, {solution.surface.zc:.3f}), "
            f"radius {solution.surface.radius:.3f}"
        )
    for mode in solution.modes:
        yield f"Another mode: F = {mode.fos:.3f}, {_place(mode)}"
    if solution.trials:
        reasons = ", ".join(f"{count} {reason.replace('_', ' ')}" for reason, count in solution.rejected.items())
        yield f"{solution.trials} trials; rejected: {reasons or 'none'}"
    warnings = [*notices, *solution.warnings]
    if warnings:
        yield "Warnings"
        yield from finding_lines(warnings)


def _place(solution: Solution) -> str:
    (x0, z0), (x1, z1) = solution.surface.points(2)[[0, -1]]
    return (
        f"from ({x0:.2f}, {z0:.2f}) to ({x1:.2f}, {z1:.2f}), "
        f"{solution.depth:.3g} {UNITS[solution.section.units].length} deep"
    )


def solution_object(solution: Solution, notices: Iterable[Notice] = ()) -> dict[str, Any]:
    """What `--json` prints."""
    surface, warnings, grid = solution.surface, [*notices, *solution.warnings], solution.factor_map
    return {
        "fos": solution.fos,
        "method": solution.method,
        "lambda": solution.lambda_,
        "surface": (surface.vertices if isinstance(surface, Polyline) else surface.points(200)).tolist(),
        "circle": [surface.xc, surface.zc, surface.radius] if isinstance(surface, Circle) else None,
        "centre": solution.centre,
        "direction": solution.direction,
        "depth": solution.depth,
        "area": solution.area,
        "warnings": warnings,
        "warning_kinds": [notice.kind for notice in warnings],
        "modes": [solution_object(mode) for mode in solution.modes],
        "trials": solution.trials,
        "rejected": dict(solution.rejected),
        "factor_map": grid
        and {
            "x": grid.x.tolist(),
            "z": grid.z.tolist(),
            "fos": [[f if f == f else None for f in row] for row in grid.fos.tolist()],
        },
    }
