"""The map of a trial's conclusion over shifts of the missing values in two arms."""

from collections.abc import Hashable

import numpy as np

from ..trial import tipping
from . import plots

_POINTS = 201  # along each axis; odd, so that a shift of zero is among them
# The colours for an interval that is below zero, includes it, and is above it.
_LOWER, _UNDECIDED, _HIGHER = "#9CC8E4", "#F2F2F2", "#F3C09A"


def draw(
    shifts: tipping.Shifts,
    reach: float,
    arms: tuple[Hashable, Hashable],
    title: str,
    margin: float,
    ax: "plots.Axes | None",
) -> "plots.Axes":
    """Shade each pair of shifts by where the interval lies, and mark the tipping point."""
    from matplotlib.patches import Patch

    ax = plots.axes(ax, height=4)
    treated, control = map(plots.plain, arms)
    grid = np.linspace(-reach, reach, _POINTS)
    ratios = tipping.conclusions(shifts, *np.meshgrid(grid, grid))
    beyond = abs(ratios).max() + 2  # an outer level, past both 1 and every ratio
    colours = [_LOWER, _UNDECIDED, _HIGHER]
    ax.contourf(grid, grid, ratios, levels=[-beyond, -1, 1, beyond], colors=colours)
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.axvline(0, color="0.6", linewidth=0.8)

    handles: list[plots.Artist] = [Patch(facecolor=colour, edgecolor="0.6") for colour in colours]
    labels = [f"{treated} is lower", "includes zero", f"{treated} is higher"]
    if margin:
        labels = [f"below {margin:g}", f"includes {margin:g}", f"above {margin:g}"]
    handles += ax.plot(0, 0, "o", color="black")
    labels.append("no shift")
    point = tipping.tipping_point(shifts)
    if abs(point) <= reach:
        handles += ax.plot(point, 0, "X", color="black", markersize=8)
        labels.append(f"tipping point, {point:.3g}")
    ax.legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.set_xlabel(f"Shift of the missing values in {treated}")
    ax.set_ylabel(f"Shift of those in {control}")
    ax.set_title(plots.plain(title))
    return ax
