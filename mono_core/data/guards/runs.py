"""Notice one value that runs to the end of many rows: the last value, carried forward."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ...core.arrays import Array, Integers, Mask
from ...errors import warn
from ...text.messages import quote
from .glance import RARE, Glance, count_ties

# Scores that change slowly stay put more often than they take any one step, by up to this factor.
_STICKY = 2.5
# Where a tie is likelier than this, the scale is too coarse for a run to mean anything.
_COMMON_TIE = 0.4
# Fewer cases than this are too few to estimate a chance from.
_FEWEST = 8


def check(table: Glance, explained: set[float]) -> None:
    """Warn if far more rows end in a repeated value than chance ties would explain.

    The columns are in time order. The ``explained`` values have had a warning already.
    """
    last = table.rows[:, -1]
    if len(table.names) == 1 or not (last == table.rows[:, -2]).any():
        return
    rows = table.rows[~np.isnan(last) & ~np.isin(last, list(explained))]
    # Copies of a row, as in a bootstrap sample, are no more evidence than the row itself.
    signs = (_ends_in_too_many_ties, _never_leaves_its_least)
    if any(sign(rows) and sign(_distinct(rows)) for sign in signs):
        before, final = table.names[-2:]
        same = np.count_nonzero(table.columns[before] == table.columns[final])
        warn(
            f"In {same:,} rows one value repeats to the end, through {quote(before)} and "
            f"{quote(final)}: more than chance would give. If it was carried forward or filled "
            "in after those subjects left, make it NaN, or it counts as measured."
        )


def _ends_in_too_many_ties(rows: Array) -> bool:
    least = np.nanmin(rows, initial=np.inf)
    if (rows[:, 0] == least).any():  # then it is a true floor, at which subjects may well stay
        rows = rows[rows[:, -1] > least]
    is_tie = np.diff(rows, axis=1) == 0
    at_end = _leading(is_tie[:, ::-1])  # each row's number of ties in its final run
    if at_end.all() or not at_end.any():  # a copied column is refused later, for what it is
        return False
    tie = _chance_of_a_tie(rows, at_end)
    if tie > _COMMON_TIE:
        return False
    # Subjects who seldom change also start with a run. Carrying forward makes none there.
    at_start = _leading(is_tie)[~is_tie.all(axis=1)]
    # If the value changes just after a tie, the subject was still being measured, so the tie
    # is real. The chance of a tie is at least the rate of these.
    measured = is_tie[:, :-1][~is_tie[:, 1:]]
    if measured.sum() >= _FEWEST:
        tie = max(tie, _generous(float(measured.mean())))
    for length in range(1, at_end.max() + 1):
        count = np.count_nonzero(at_end >= length)
        chance = max(tie**length, _generous(float(np.mean(at_start >= length))))
        if count > 1 and bdtrc(count - 1, len(rows), chance) < RARE:
            return True
    return False


def _never_leaves_its_least(rows: Array) -> bool:
    """Ties may be common, or the rows few. But from 0 for missing, no one ever recovers."""
    before, after = rows[:, :-1], rows[:, 1:]
    is_least = before == np.nanmin(rows, initial=np.inf)
    stays = before == after
    if is_least.any(axis=1).sum() < 2 or not stays[is_least].all():
        return False
    # Laplace's rule, since a few rows may show no tie though ties are possible.
    others = stays[~is_least & ~np.isnan(after - before)]
    chance = (others.sum() + 1) / (len(others) + 2)
    return bool(chance ** is_least.sum() < RARE)


def _distinct(rows: Array) -> Array:
    return pd.DataFrame(rows).drop_duplicates().to_numpy()


def _leading(flags: Mask) -> Integers:
    """How many flags each row starts with."""
    return np.logical_and.accumulate(flags, axis=1).sum(axis=1)


def _chance_of_a_tie(rows: Array, at_end: Integers) -> float:
    """The chance that a measured value equals the one before it, from how finely it is recorded.

    If a quarter of the changes lie within 10 steps of zero, zero has about 1/20 of that quarter.
    It is judged from the last changes, since a growth curve may level off.
    """
    steps = np.diff(np.unique(rows[~np.isnan(rows)].astype(np.float32)))  # 0.1 + 0.2 is 0.3
    last_changes = abs(rows[:, -1] - rows[:, -2])[at_end == 0]
    last_changes = last_changes[~np.isnan(last_changes)]
    if not len(steps) or not len(last_changes):
        return 1
    reach = np.quantile(last_changes, 0.25, method="higher")
    n_values_within = max(2 * reach / steps.min(), 2)
    chance = np.mean(last_changes <= reach) / n_values_within
    # If most values are recorded more coarsely than the finest, other changes repeat as well.
    commonest = count_ties(last_changes.astype(np.float32)).counts.max()
    if commonest >= _FEWEST:
        chance = max(chance, commonest / 2 / len(last_changes))  # half up, and half down
    return _generous(float(chance))


def _generous(chance: float) -> float:
    odds = _STICKY * chance
    return odds / (odds + 1 - chance)
