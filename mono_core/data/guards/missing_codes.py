"""Refuse a code for missing, such as 999, or a repeated value, that lies far from the rest."""

from collections.abc import Hashable

import numpy as np

from ...core.arrays import Array
from ...text.messages import quote
from .measurements import TRUE_FLOOR, Measurements, present, unmeasured

_POSITIVE_CODES = [
    *(int(digit * length) for digit in "789" for length in range(2, 10)),  # 77, 888, 9999
    *(int(digit * length) for digit in "56" for length in range(3, 10)),  # 555, 6666
    *(10**length - less for length in range(2, 10) for less in (2, 3)),  # 98, 997
    *(99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99),
]
_CODES = {9, *_POSITIVE_CODES, *(-code for code in _POSITIVE_CODES)}
_SURVEY_CODES = {-7, -8, -9}  # these are codes only where nothing else is negative
# The gap before a value, in ranges of the others: if it is a code or repeated, or if it is both.
_GAP_NEEDED = {1: 1.5, 2: 0.5}
_FEWEST_OTHERS = 6
_MANY_OTHERS = 20
_FEWEST_DISTINCT = 4


def check(table: Measurements) -> None:
    for name, sample in zip(table.names, table.sample.T, strict=True):
        ends, column = table.ends[name], table.columns[name]
        # Most columns are cleared here, without being sorted.
        has_a_code = any(end in _CODES or end in _SURVEY_CODES or end == 0 for end in ends)
        if not has_a_code and all(np.count_nonzero(sample == end) <= 1 for end in ends):
            continue
        if len(sample) == len(column) or _far_value(np.append(sample, ends)) is not None:
            check_column(name, column)


def check_column(name: Hashable, column: Array) -> None:
    value = _far_value(column)
    if value is not None:
        raise unmeasured(
            f"Column {quote(name)} has {value:.10g} in {np.sum(column == value):,} of its rows, "
            "far from its other values. If that stands for missing, make it NaN in every "
            f"column where it does, as by data.replace({{{quote(name)}: {value:.10g}}}, np.nan). "
            f"{TRUE_FLOOR}"
        )


def _far_value(column: Array) -> float | None:
    """The least or the greatest value, if it is a code or is repeated, and lies far out."""
    distinct, counts = np.unique(present(column), return_counts=True)
    if len(distinct) < 3:
        return None
    negatives = distinct[distinct < 0].tolist()
    if negatives and all(value in _CODES or value in _SURVEY_CODES for value in negatives):
        is_one_small_loss = negatives[0] > -9 and counts[0] == 1
        if not is_one_small_loss and counts.sum() > _FEWEST_OTHERS:
            return float(negatives[0])

    is_code = np.array([value in _CODES for value in distinct.tolist()])
    for end in (0, -1):
        value = distinct[end]
        # Several codes may be in use, such as 98 and 99, so a code is judged against none of them.
        is_other = ~is_code if is_code[end] else distinct != value
        others = distinct[is_other]
        if len(others) < 2:
            continue
        gap = max(others[0] - value, value - others[-1])
        is_long_code = is_code[end] and abs(value) >= 99
        if not is_long_code and _may_be_chance(gap, others, counts[is_other].sum()):
            continue
        n_signs = int(is_code[end] or value == 0) + int(counts[end] > 1)
        if n_signs and gap >= _GAP_NEEDED[n_signs] * (others[-1] - others[0]):
            return float(value)
    return None


def _may_be_chance(gap: float, others: Array, n_others: int) -> bool:
    """Beside a few values, any gap may be; and beside some more, one of a few whole steps."""
    if len(others) < _FEWEST_DISTINCT or n_others < _FEWEST_OTHERS:
        return True
    return bool(gap < 10 and (others % 1 == 0).all() and n_others < _MANY_OTHERS)
