"""Refuse a column that would be taken for a measurement only because ``columns`` is unset."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...core.arrays import Array, Integers
from ...errors import DataError
from ...text.messages import argument, listing, quote
from .. import column_names, visits
from .measurements import Measurements, present

# With fewer than these, measurements could count up row by row, or be distinct though they are
# neighbours, or be equal, by chance.
_FEWEST_IN_A_ROW = 5
_FEWEST_NEIGHBOURS = 20
_FEWEST_EQUAL = 10
_MOST = 0.7  # of the rows
# Beside a column of codes, a true measurement has at least this many times as many values.
_VALUES_PER_CODE = 4
# Fewer missing values than this many, or this share, may be mere gaps.
_FEWEST_LOST = 3
_LEAST_SHARE_LOST = 0.05
_MOST_DESCRIBED = 3


def check(table: Measurements, labels: pd.Series | None, has_names: bool) -> None:
    """Name all the strays at once, with the ``columns`` to paste.

    ``labels`` is each row's group, if the caller may have made those from some column.
    """
    family = _family(table.names) if has_names else []
    late = _complete_after_losses(table) if has_names else []
    is_whole = ~np.asarray((table.sample > np.floor(table.sample)).any(axis=0))
    reasons = {}
    for j, name in enumerate(table.names):
        if name in family and visits.is_timed(name):
            continue
        if is_whole[j] and _numbers_the_rows(name, j, table):
            reasons[name] = "looks like an identifier, which belongs in the index"
        elif labels is not None and _made_the_groups(name, j, table, labels):
            reasons[name] = "seems to be what the groups were made from"
        elif is_whole[j] and _holds_codes(name, j, table):
            reasons[name] = "looks like codes, such as those of a `group`"
        elif family and name not in family:
            reasons[name] = f"is not labelled like {listing(family[-2:])}"
        elif name in late and name not in family:
            reasons[name] = "is complete, after columns that lost subjects"
    if reasons:
        raise _refusal(reasons, table.names)


def _refusal(reasons: dict[Hashable, str], names: list[Hashable]) -> DataError:
    strays = list(reasons)
    described = [f"Column {quote(name)} {reasons[name]}." for name in strays[:_MOST_DESCRIBED]]
    if len(strays) > _MOST_DESCRIBED:
        described.append(f"Also doubtful: {listing(strays[_MOST_DESCRIBED:])}.")
    others = [name for name in names if name not in reasons]
    remedy = argument("columns", visits.time_order(others) or others) if others else "`columns=`"
    return DataError(
        f"{' '.join(described)} With `columns` unset, such a column would be analysed as a "
        f"measurement. Name the measurements: {remedy}. If it is one, name it with them."
    )


def _family(names: list[Hashable]) -> list[Hashable]:
    """The labels that are plainly one measurement's visits, and so show the others not to be."""
    family = visits.family([name for name in names if not column_names.is_a_placeholder(name)])
    n_timed = sum(map(visits.is_timed, family))
    are_most = len(family) > max(len(names) / 2, 1)
    return family if n_timed > 1 or are_most else []


def _complete_after_losses(table: Measurements) -> list[Hashable]:
    """Dropout never reverses, so a complete column after a fall in attendance is no later visit."""
    is_seen = ~np.isnan(table.sample)
    n_rows, seen = is_seen.any(axis=1).sum(), is_seen.sum(axis=0)
    lost = np.maximum.accumulate(seen) - seen  # since the best attended column so far
    has_fallen = lost >= max(_FEWEST_LOST, _LEAST_SHARE_LOST * n_rows)
    is_late = np.logical_or.accumulate(has_fallen) & (seen == n_rows)
    return [name for name, late in zip(table.names, is_late, strict=True) if late]


def _numbers_the_rows(name: Hashable, j: int, table: Measurements) -> bool:
    """By its name; or no two subjects of a group share a value, though the values run on by 1."""
    if column_names.is_like_an_identifier(name):
        return True
    if (_steps(table.sample[:, j], table.sample_groups, in_order=True) == 0).any():
        return False
    column = table.columns[name]
    neighbours = np.count_nonzero(_steps(column, table.groups, in_order=True) == 1)
    in_a_row = max(
        np.count_nonzero(steps == 1)
        for steps in (np.diff(column), _steps(column, table.groups, in_order=False))
    )
    counts_up = in_a_row >= max(_FEWEST_IN_A_ROW, _MOST * len(column))
    return bool(counts_up or neighbours >= _FEWEST_NEIGHBOURS)


def _steps(column: Array, groups: Integers, in_order: bool) -> Array:
    """The differences from row to row within each group, as they stand or sorted by value."""
    order = np.lexsort([column, groups] if in_order else [groups])
    return np.diff(column[order])[np.diff(groups[order]) == 0]


def _made_the_groups(name: Hashable, j: int, table: Measurements, labels: pd.Series) -> bool:
    """It has the labels' name, or it is constant in one group alone, as a dose of zero is."""
    if isinstance(name, str) and name == labels.name:
        return True
    column, groups = table.sample[:, j], table.sample_groups
    if len(np.unique(column)) in (1, len(column)):
        return False
    by_group = (present(column[groups == code]) for code in np.unique(groups))
    return any(len(own) >= _FEWEST_EQUAL and np.ptp(own) == 0 for own in by_group)


def _holds_codes(name: Hashable, j: int, table: Measurements) -> bool:
    """By its name; or it has a few values, laid out as codes are, beside a column of many."""
    if column_names.is_like_a_group(name) or column_names.is_like_a_site(name):
        return True
    codes, counts = np.unique(present(table.sample[:, j]), return_counts=True)
    # A constant column is refused later. A last visit may have few values because few are left.
    if len(codes) < 2 or counts.sum() < (1 - _LEAST_SHARE_LOST) * len(table.sample):
        return False
    are_digits = codes[0] in (0, 1) and codes[-1] <= 9
    # In a long table, each subject and each visit has the same number of rows.
    are_balanced = counts.min() == counts.max() > 1 and len(table.sample) >= 2 * _FEWEST_EQUAL
    if not (len(codes) == 2 or are_digits or are_balanced):
        return False
    most_values = max(len(np.unique(column)) for column in table.sample.T)
    return bool(most_values >= _VALUES_PER_CODE * len(codes))
