"""Refuse a pile at one value: 0 or a mean filled in for missing values, or a true floor."""

from collections.abc import Hashable

import numpy as np

from ...core.arrays import Array
from ...text.messages import quote
from .computed import looks_computed, shows
from .measurements import TRUE_FLOOR, Measurements, present, unmeasured

# A pile has at least three times the count of any other value, and four more.
_TIMES, _MORE = 3, 4
# On a scale of fewer values, any may hold most of the rows, so only a pile of zeros counts.
_FEWEST_DISTINCT = 8


def check(table: Measurements, group_names: list[Hashable]) -> None:
    """Look in each column, and then within each group of it."""
    in_order = np.sort(table.sample, axis=0)
    has_ties = (in_order[1:] == in_order[:-1]).any(axis=0)
    for j in np.flatnonzero(has_ties):
        where = f"Column {quote(table.names[j])}"
        _check_values(present(table.sample[:, j]), where)
        for code, group in enumerate(group_names if len(group_names) > 1 else []):
            own = table.sample[table.sample_groups == code, j]
            _check_values(present(own), f"{where}, in group {quote(group)},")


def _check_values(values: Array, where: str) -> None:
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < 3:  # two values are no measurement, but nor is either filled in
        return
    nearest = abs(distinct - values.mean()).argmin()
    value = distinct[nearest]
    if counts[nearest] > 1 and _is_filled_mean(value, values[values != value]):
        raise unmeasured(
            f"{where} has its own mean, {value:g}, in {counts[nearest] / len(values):.0%} of its "
            "rows. A mean that is filled in counts as measured, and makes p-values too small. "
            "Make those values NaN again."
        )
    rival, most = np.sort(counts)[-2:]
    commonest = distinct[counts.argmax()]
    if most >= _TIMES * rival + _MORE and (commonest == 0 or len(distinct) >= _FEWEST_DISTINCT):
        raise unmeasured(
            f"{where} has {commonest:g} in {most / len(values):.0%} of its rows, "
            "far more often than any other value. If it was filled in for missing values, make "
            f"those NaN. {TRUE_FLOOR}"
        )


def _is_filled_mean(value: float, others: Array) -> bool:
    return looks_computed(value, others) and shows(value, others.mean(), float(np.ptp(others)))
