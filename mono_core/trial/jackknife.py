"""The jackknife: who is left out in each repeat, and the variance that results (chapter 15)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core.arrays import Array, Integers
from ..mixed.intervals import TEstimates
from ..mixed.subjects import Subjects


class Lots:
    """The subjects who are left out together. Usually each lot is one subject."""

    def __init__(self, rows: list[Integers], arms: Integers) -> None:
        self.rows = rows
        self.arms = arms  # of each lot
        sizes = np.array([len(lot) for lot in rows])
        self.largest = int(sizes.max())
        self.are_single = self.largest == 1
        # The same rows as one array, in which −1 fills the end of a short lot.
        self.padded = np.full((len(rows), self.largest), -1)
        self.padded[np.arange(self.largest) < sizes[:, None]] = np.concatenate(rows)

    def seed_errors(self) -> tuple[float, float]:
        """About how far the deal moves a standard error, relative to its size.

        The first is for two dealt arms that share the variance, and the second for one that has it
        all. A variance on f degrees of freedom has a root whose relative error is 1/√(2f).
        """
        df = int(np.bincount(self.arms).max()) - 1
        return 1 / np.sqrt(4 * df), 1 / np.sqrt(2 * df)


def singly(groups: Integers) -> Lots:
    """Each subject as a lot of their own."""
    return Lots(list(np.arange(len(groups))[:, None]), groups)


def deal(subjects: Subjects, tie_breaker: Integers, most: int | None, rng: Generator) -> Lots:
    """Share out each arm's subjects, at random into ``most`` lots if it has more than that.

    They are sorted first, so that the order of the table's rows cannot matter. They are not
    balanced by their values, which would hide variance.
    """
    order = np.lexsort([tie_breaker, *subjects.covariates.T, *subjects.values.T])
    rows: list[Integers] = []
    arms: list[int] = []
    for arm in range(subjects.predictors.n_groups):
        members = order[subjects.groups[order] == arm]
        if most is None or len(members) <= most:
            lots = list(members[:, None])
        else:
            lots = np.array_split(rng.permutation(members), most)
        rows += lots
        arms += [arm] * len(lots)
    return Lots(rows, np.array(arms))


class Jackknifed(NamedTuple):
    """Some estimates, and what they are without each lot in turn."""

    repeats: Array  # as (1 + lots, estimates), with the full data's first
    arms: Integers  # of each lot

    @property
    def estimate(self) -> Array:
        return self.repeats[0]

    @property
    def loadings(self) -> Array:
        """A matrix whose product with its transpose is the covariance of the estimates."""
        without = self.repeats[1:]
        n_lots = len(without)
        return np.sqrt((n_lots - 1) / n_lots) * (without - without.mean(axis=0)).T

    def summary(self) -> TEstimates:
        """Each estimate, with its standard error and Welch's degrees of freedom."""
        in_arm = np.eye(self.arms.max() + 1)[self.arms]  # indicators, as (lots, arms)
        lots_in_arm = in_arm.sum(axis=0)
        parts = self.loadings**2 @ in_arm  # each arm's part of the variance, as (estimates, arms)
        variance = parts.sum(axis=1)
        shares = parts / variance[:, None]
        df = 1 / np.sum(shares**2 / (lots_in_arm - 1), axis=1)
        return TEstimates(self.estimate, np.sqrt(variance), df)
