"""Notice a value far beyond the rest: 999 for missing, or a slip of the decimal point."""

import re
from collections.abc import Hashable

import numpy as np

from ...core.arrays import Array
from ...errors import warn
from ...text.messages import listing, quote
from .glance import Glance, Ties, count_ties
from .piles import TRUE_FLOOR

# A gap is judged against the spread of this many distinct neighbours, and needs as many values.
_NEIGHBOURS = 8
_SHORT = 2 * _NEIGHBOURS  # with fewer rows, dropout may not leave that many
# Several codes may be in use at one end, such as 97, 98 and 99.
_MOST_CODES = 3
# A gap is at least this many of the smallest steps between values.
_FEWEST_STEPS = 3
# Any value is far if the gap before it is this many times the whole range of the others.
_RANGES_FOR_ANY = 4
# But several different ones are a kind of subject, if they are more than this share.
_FEW = 0.1
# One that is written like a code needs this many spreads of its neighbours, shared among its
# repeats; and less still if it is the only value that is not positive.
_SPREADS_FOR_A_CODE = 4
_SPREADS_ACROSS_ZERO = 0.75
_CODE = re.compile(
    r"""
      0 | -[1789] | 9
    | -? ( ([789])\2 | ([5-9])\3\3+ )       # 88, 666, -9999
    | -? 9+ [78]                            # 97, 998
    | -? 99+ \. 9+                          # 99.9
    """,
    re.VERBOSE,
)


def check(table: Glance, ends: dict[Hashable, tuple[float, float]]) -> set[float]:
    """Warn once for each far value, and return them.

    ``ends`` has each whole column's least and most.
    """
    far: dict[float, list[Hashable]] = {}
    for name in _columns_with_a_gap(table, ends):
        # The glance may have missed the ends, or their repeats. Sort every row only on a sign.
        is_whole_table = len(table.rows) == len(table.columns[name])
        if is_whole_table or _far_values(np.append(table.column(name), [ends[name]] * 2)):
            for value in _far_values(table.columns[name]):
                far.setdefault(value, []).append(name)

    # A short column cannot show its own spread, but a code stands apart from all the visits.
    if len(table.rows) < _SHORT:
        for code in filter(_is_like_a_code, _far_values(table.rows.ravel())):
            far[code] = [name for name in table.names if code in table.column(name)]

    for value, names in far.items():
        _warn(value, {name: table.columns[name] for name in names})
    return set(far)


def check_column(name: Hashable, column: Array) -> None:
    """Warn of the values at either end of a column that stand apart."""
    for value in _far_values(column):
        _warn(value, {name: column})


def _warn(value: float, columns: dict[Hashable, Array]) -> None:
    counts = {name: np.count_nonzero(column == value) for name, column in columns.items()}
    worst = max(counts, key=counts.__getitem__)
    others = [name for name in columns if name != worst]
    also = f", and it stands apart in {listing(others, 3)} too" if others else ""
    # A slip is not made again and again, but a true floor can stand apart from the other values.
    is_common = counts[worst] > max(1, _FEW * np.count_nonzero(~np.isnan(columns[worst])))
    otherwise = TRUE_FLOOR if is_common else "If it is a slip, correct it."
    warn(
        f"Column {quote(worst)} holds {value:g} in {counts[worst]:,} of its rows, far from its "
        f"other values{also}. If it means missing, replace it with NaN first. {otherwise}"
    )


def _far_values(column: Array) -> list[float]:
    ties = count_ties(column[np.isfinite(column)])
    far = []
    for inward in (ties, Ties(ties.values[::-1], ties.counts[::-1])):
        for place in range(min(_MOST_CODES, len(inward.values) - 2)):
            if _stands_apart(inward, place):
                far.append(float(inward.values[place]))
    return far


def _columns_with_a_gap(table: Glance, ends: dict[Hashable, tuple[float, float]]) -> list[Hashable]:
    """A quick look that clears most columns, so that they need not be sorted in full."""
    counts = np.count_nonzero(~np.isnan(table.rows), axis=0).tolist()
    suspects = []
    for name, column, count in zip(table.names, table.in_order.T, counts, strict=True):
        low, high = ends[name]
        if count <= _NEIGHBOURS:
            continue
        # A value that is no code must lie beyond four ranges of the others, and so of these.
        inner_range = column[count - 1 - count // 4] - column[count // 4]
        is_wide = high - low > (_RANGES_FOR_ANY + 1) * inner_range
        if is_wide or _is_like_a_code(low) or _is_like_a_code(high):
            suspects.append(name)
    return suspects


def _stands_apart(inward: Ties, place: int) -> bool:
    """``inward`` runs from one end of the column. The value in ``place`` is being judged."""
    value, repeats = inward.values[place], inward.counts[place]
    others = inward.values[place + 1 :]
    if inward.counts[place + 1 :].sum() < _NEIGHBOURS:
        return False
    gap, whole_range = abs(value - others[0]), abs(others[-1] - others[0])
    if gap < _FEWEST_STEPS * abs(np.diff(others)).min():  # the next score on a coarse scale
        return False
    are_few = inward.counts[: place + 1].sum() <= _FEW * inward.counts.sum()
    if gap >= _RANGES_FOR_ANY * whole_range and (place == 0 or are_few):
        return True
    if not all(map(_is_like_a_code, inward.values[: place + 1])):
        return False

    if repeats > 1 and gap >= whole_range:
        return True
    # One such value may be chance. Several hardly are, and nor is -9 as the only negative.
    is_across_zero = value <= 0 <= others.min()
    if is_across_zero and (value <= -9 or inward.counts[: place + 1].sum() > 1):
        spreads_needed = _SPREADS_ACROSS_ZERO
    else:
        spreads_needed = max(_SPREADS_FOR_A_CODE / repeats, 1)
    return bool(gap >= spreads_needed * np.ptp(others[:_NEIGHBOURS]))


def _is_like_a_code(value: float) -> bool:
    """Such as 0, -1, 99, 666, 998 or 99.9."""
    return _CODE.fullmatch(f"{value + 0.0:.8g}") is not None
