"""Refuse one value that runs to the end of many rows: the last value, carried forward."""

import numpy as np
from scipy.special import bdtrc, comb

from ...core.arrays import Array
from ...text.messages import quote
from .measurements import Measurements, present, unmeasured

# Scores that change slowly stay put more often than they take any one step, by up to this factor.
_STICKY = 2
_MANY = 0.05  # of the rows
_RARE = 1e-4  # a sign counts if chance would give it less often


def check(table: Measurements) -> None:
    """Refuse if far more rows end in a repeated value than chance ties would explain."""
    rows = table.sample
    if len(table.names) == 1 or not (rows[:, -1] == rows[:, -2]).any():
        return
    rows = rows[~np.isnan(rows[:, -1])]
    changes = np.diff(rows, axis=1)
    # Each row's number of ties in its final run.
    run_lengths = np.logical_and.accumulate(changes[:, ::-1] == 0, axis=1).sum(axis=1)
    if run_lengths.all():  # a copied column is refused later, for what it is
        return

    tie = min(_STICKY * _chance_of_a_tie(changes), 1)
    for length in range(1, run_lengths.max() + 1):
        count = np.count_nonzero(run_lengths >= length)
        chance = bdtrc(count - 1, len(rows), tie**length)  # of that count, or more
        if count >= max(_MANY * len(rows), 2) and chance < _RARE:
            before, last = table.names[-2:]
            raise unmeasured(
                f"In {np.mean(run_lengths > 0):.0%} of the rows one value repeats to the end, "
                f"through {quote(before)} and {quote(last)}: far more than chance would give. If "
                "it was carried forward or filled in after those subjects left, make it NaN."
            )


def _chance_of_a_tie(changes: Array) -> float:
    """The chance that two changes are equal; or the share of real ties, if that is larger."""
    moves = present(changes[changes != 0]).astype(np.float32)  # so that 0.1 + 0.2 is 0.3
    if len(moves) < 2:
        return 1
    _, counts = np.unique(moves, return_counts=True)
    # One more equal pair than was seen, since a few rows may show none though they are possible.
    equal_moves = (comb(counts, 2).sum() + 1) / comb(len(moves), 2)
    # If the value changes just after a tie, the subject was still being measured.
    before_a_move = present(changes[:, :-1][abs(changes[:, 1:]) > 0])
    real_ties = np.mean(before_a_move == 0) if len(before_a_move) else 0
    return float(max(equal_moves, real_ties))
