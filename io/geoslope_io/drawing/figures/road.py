"""A run's factors against chainage."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from geoslope_io.drawing.figures.section import printable
from geoslope_io.drawing.palette import LINE_COLOURS, NO_RESULT, UNPROVEN

if TYPE_CHECKING:
    from pandas import DataFrame


def draw_factors(ax: Axes, rows: DataFrame, length: str) -> Axes:
    """`rows` are those of the layer `sections`."""
    colours = cycle(LINE_COLOURS)
    names = [name for name in ("route", "scenario") if rows[name].nunique() > 1] + ["side"]
    for key, line in rows.groupby(names, sort=False):
        # A label that starts with an underscore would be left out of the legend.
        ax.plot(
            line["chainage"],
            line["fos"],
            ".-",
            markersize=3,
            linewidth=1,
            color=next(colours),
            label=" " + printable(", ".join(key)),
        )
    for target in rows["target_fos"].unique():
        ax.axhline(target, color="black", linewidth=0.8, dashes=(5, 3), label=f" target {target:g}")
    ax.set(xlabel=f"Chainage ({length})", ylabel="Factor of safety")
    ax.set_ylim(0, max(min(ax.get_ylim()[1], 3 * rows["target_fos"].max()), 1.2 * rows["fos"].fillna(0).quantile(0.25)))
    _mark_doubts(ax, rows)
    ax.grid(alpha=0.3)
    ax.legend(ncols=6, fontsize=8, loc="lower left", bbox_to_anchor=(0, 1.02), frameon=False, borderaxespad=0)
    return ax


def _mark_doubts(ax: Axes, rows: DataFrame) -> None:
    """Factors above the scale are marked at its top, and rows with no result at its foot."""
    top = ax.get_ylim()[1]
    if len(above := rows.loc[rows["fos"].astype(float) > top, "chainage"]):
        ax.plot(above, [top] * len(above), "^", color="#59636e", markersize=4, clip_on=False, label=" Above the scale")
    for band, marker, own in (
        (UNPROVEN, "D", rows[rows["verdict"] == "unproven"]),
        (NO_RESULT, "x", rows[rows["status"].isin(("no_data", "failed"))]),
    ):
        if len(own):
            place, label = (own["chainage"], own["fos"].astype(float).fillna(0).clip(upper=top)), f" {band.label}"
            ax.plot(*place, marker, color=band.colour, fillstyle="none", markersize=5, clip_on=False, label=label)
