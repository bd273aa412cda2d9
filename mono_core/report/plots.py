"""The package's plots. Matplotlib is imported only when one is drawn."""

from collections.abc import Hashable, Sequence
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..core.arrays import Array, Integers, Mask
from ..core.staircase import Staircase
from ..data import visits

if TYPE_CHECKING:
    from matplotlib.artist import Artist as Artist
    from matplotlib.axes import Axes as Axes

# Okabe and Ito's colour-blind-safe palette; markers tell the series apart without it.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv"
_MOST_LABELS = 20  # along the x axis, or in a legend
_MOST_ROW_LABELS = 100  # in a plot of intervals
_MOST_POINTS = 2000  # for each series of a quantile plot
_CHARACTERS_AN_INCH = 10  # labels that need more than this are tilted
_SPREAD = 0.2  # the groups' points at a visit are set apart over this share of a step


def staircase(
    design: Staircase, columns: Sequence[Hashable], groups: Sequence[Hashable], ax: "Axes | None"
) -> "Axes":
    """A band for each group, in which a bar shows how many subjects hold each variable."""
    ax = axes(ax)
    edges = np.arange(design.n_variables + 1) - 0.5
    top = 0
    handles = []
    for g, seen in enumerate(design.seen):
        ax.fill_between(edges[[0, -1]], top, top + seen[0], color="0.9", linewidth=0)
        handles.append(ax.stairs(top + seen, edges, baseline=top, fill=True, color=_colour(g)))
        ax.axhline(top, color="white", linewidth=1.5)
        top += seen[0]
    ax.set(xlim=edges[[0, -1]], ylim=(top, 0), ylabel="Subjects", xlabel="Variable (grey: missing)")
    ax.grid(False)
    _name_variables(ax, columns)
    if len(groups) > 1:
        _legend(ax, handles, groups)
    return ax


def patterns(
    seen: Mask,
    sizes: Integers,
    columns: Sequence[Hashable],
    groups: Sequence[Hashable],
    ax: "Axes | None",
) -> "Axes":
    """A band for each group, with a strip for each pattern that is as deep as it has subjects.

    ``seen`` is patterns by visits, and ``sizes`` is patterns by groups.
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    ax = axes(ax)
    edges = np.arange(len(columns) + 1) - 0.5
    top = 0
    for g, own in enumerate(sizes.T):
        depths = top + np.cumsum([0, *own])
        shades = ListedColormap(["0.9", _colour(g)])
        ax.pcolormesh(edges, depths, seen.astype(int), cmap=shades, vmin=0, vmax=1)
        ax.axhline(top, color="white", linewidth=1.5)
        top = depths[-1]
    ax.set(ylim=(top, 0), ylabel="Subjects", xlabel="Visit (grey: missing)")
    ax.grid(False)
    _name_variables(ax, columns)
    if len(groups) > 1:
        _legend(ax, [Patch(color=_colour(g)) for g in range(len(groups))], groups)
    return ax


def profiles(
    means: pd.DataFrame,
    ax: "Axes | None",
    label: str = "Estimated mean",
    margins: Array | None = None,
) -> "Axes":
    """A line for each row of ``means``, with bars of ± ``margins`` if there are any."""
    ax = axes(ax)
    places = _place_visits(ax, list(means.columns))
    step = np.diff(places).min() if len(places) > 1 else 1
    handles = []
    for g, row in enumerate(means.to_numpy()):
        own_places = places
        if margins is not None:
            side = (g + 0.5) / len(means) - 0.5  # between −½ and ½
            own_places = places + _SPREAD * step * side  # so that intervals do not overlap
            ax.vlines(own_places, row - margins[g], row + margins[g], colors=_colour(g))
        handles += ax.plot(own_places, row, **_style(g))
    ax.set_ylabel(label)
    if len(means) > 1:
        _legend(ax, handles, list(means.index))
    return ax


def intervals(
    table: pd.DataFrame,
    label: str,
    ax: "Axes | None",
    groups: Sequence[Hashable],
    timeline: Sequence[Hashable] = (),
    margin: float = 0,
) -> "Axes":
    """A horizontal bar for each row's ``low`` and ``high``, with a dot at its ``estimate``.

    A difference has the colour that its first group has in the other plots.
    """
    inches = 1.2 + 0.3 * len(table)  # for the margins, and for each row
    ax = axes(ax, height=min(inches, 30))
    table = _rows_in_time_order(table, timeline)
    names = list(table.index)
    colours = [_colour(0)] * len(table)
    if table.index.nlevels == 2:  # named comparisons, which belong to no one group
        names = [f"{comparison}: {name}" for comparison, name in table.index]
        colours = ["0.2"] * len(table)
    elif table.index.nlevels == 3:
        names = [f"{first} − {second}: {name}" for first, second, name in table.index]
        colours = [_colour(groups.index(first)) for first, _, _ in table.index]
    places = np.arange(len(table))
    ax.axvline(0, color="0.4", linewidth=1)
    if margin:
        line = ax.axvline(margin, color="0.4", linewidth=1, linestyle="--")
        _legend(ax, [line], [f"margin, {margin:g}"])
    ax.hlines(places, table["low"], table["high"], colors=colours, linewidth=2)
    ax.scatter(table["estimate"], places, color=colours, zorder=3)
    every = ceil(len(table) / _MOST_ROW_LABELS)
    ax.set_yticks(places[::every], [plain(name) for name in names[::every]])
    ax.set(ylim=(len(table) - 0.5, -0.5), xlabel=plain(label), ylabel="Variable or compound")
    return ax


def ellipse(
    outline: Array,
    centre: Array,
    half_widths: Array,
    hypothesis: Array,
    labels: Sequence[str],
    level: str,
    ax: "Axes | None",
) -> "Axes":
    """A confidence region, in the box of its intervals. Each array has an x and a y."""
    ax = axes(ax, height=4.8)
    [region] = ax.fill(*outline, facecolor=(_colour(0), 0.2), edgecolor=_colour(0))
    corners = centre + half_widths * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]])
    [box] = ax.plot(*corners.T, color="0.4", linewidth=1, linestyle="--")
    [estimate] = ax.plot(*centre, linestyle="", **_style(0))
    [cross] = ax.plot(*hypothesis, linestyle="", color=_colour(1), marker="X", markersize=9)
    ax.set(xlabel=plain(labels[0]), ylabel=plain(labels[1]))
    names = [f"{level} region", "its intervals", "estimate", "hypothesis"]
    _legend(ax, [region, box, estimate, cross], names)
    return ax


def quantiles(residuals: pd.DataFrame, ax: "Axes | None") -> "Axes":
    """A normal quantile plot of each column."""
    ax = axes(ax)
    handles = []
    for j, (_, column) in enumerate(residuals.items()):
        values = np.sort(column.dropna())
        normal = ndtri((np.arange(len(values)) + 0.5) / len(values))
        shown = _thinned(normal)
        handles += ax.plot(normal[shown], values[shown], linestyle="", markersize=4, **_style(j))
    ax.axline((0, 0), slope=1, color="0.4", linewidth=1)
    ax.set(xlabel="Normal quantile", ylabel="Sequential residual")
    _legend(ax, handles, list(residuals.columns))
    return ax


def axes(ax: "Axes | None", height: float = 3.6) -> "Axes":
    """The caller's axes, or else those of a new figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    _, new_axes = plt.subplots(figsize=(6.4, height), layout="constrained")
    return new_axes


def _place_visits(ax: "Axes", columns: list[Hashable]) -> Array:
    """Label the x axis, and give each visit's place on it: its time, if the labels tell it."""
    are_positions = columns == list(range(len(columns)))  # as the columns of an array are
    times = None if are_positions or len(columns) == 1 else visits.times(columns)
    if times is None:
        are_visits = not are_positions and visits.time_order(columns)
        ax.set_xlabel("Visit" if are_visits else "Variable")
        _name_variables(ax, columns)
        return np.arange(len(columns), dtype=float)
    ax.set_xlabel(f"Time ({times.unit})" if times.unit else "Time")
    # Every visit gets a tick, and a number unless it would crowd the last one written.
    room = (times.values[-1] - times.values[0]) / _MOST_LABELS
    labels, last = [], -np.inf
    for time in times.values:
        has_room = time - last >= room
        labels.append(f"{time:.4g}" if has_room else "")
        last = time if has_room else last
    ax.set_xticks(times.values, labels)
    return np.array(times.values, dtype=float)


def _rows_in_time_order(table: pd.DataFrame, timeline: Sequence[Hashable]) -> pd.DataFrame:
    """Within each comparison, if the rows are visits. Contrasts keep their order."""
    place = {name: j for j, name in enumerate(timeline)}
    names = table.index.get_level_values(-1)
    if not all(name in place for name in names):
        return table
    comparisons = np.zeros(len(table), dtype=int)
    if table.index.nlevels > 1:
        comparisons = table.index.droplevel(-1).factorize()[0]
    return table.iloc[np.lexsort([np.array([place[name] for name in names]), comparisons])]


def _thinned(positions: Array) -> Integers:
    """Which points to draw: of very many, all in the tails and few where they overlap."""
    if len(positions) <= _MOST_POINTS:
        return np.arange(len(positions))
    evenly_spaced = np.linspace(positions[0], positions[-1], _MOST_POINTS)
    return np.unique(positions.searchsorted(evenly_spaced))


def _colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def _style(series: int) -> dict[str, Any]:
    return {"color": _colour(series), "marker": _MARKERS[series % len(_MARKERS)]}


def plain(label: Hashable) -> str:
    """A label in which Matplotlib will not read $...$ as mathematics."""
    return str(label).replace("$", r"\$")


def _name_variables(ax: "Axes", columns: Sequence[Hashable]) -> None:
    """Label the x axis, skipping some names if they are many and tilting them if crowded."""
    every = ceil(len(columns) / _MOST_LABELS)
    labels = [plain(name) for name in columns[::every]]
    tilt: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    inches = ax.bbox.width / ax.figure.dpi
    crowded = len(labels) * max(map(len, labels)) > _CHARACTERS_AN_INCH * inches
    ax.set_xticks(range(0, len(columns), every), labels, **(tilt if crowded else {}))


def _legend(ax: "Axes", handles: Sequence["Artist"], labels: Sequence[Hashable]) -> None:
    if len(labels) <= _MOST_LABELS:
        texts = [plain(label) for label in labels]
        ax.legend(handles, texts, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
