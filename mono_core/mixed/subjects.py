"""A trial as arrays: each subject's values, group and predictors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core import triangular
from ..core.arrays import Array, Integers, Mask
from ..core.limits import COLLINEAR

EVERY_GROUP = -1  # in `Predictors.group`, marks a column that is common to the groups
INTERCEPT = -1  # in `Predictors.covariate`, marks a group's indicator


class Slopes(NamedTuple):
    """How one covariate enters the model."""

    n_columns: int  # of its coded values: one for a number, and more for a factor
    by_group: bool  # whether each group has slopes of its own
    shared: bool  # whether one coefficient serves all visits


class Predictors(NamedTuple):
    """What each column of x is. The first ones are the groups' indicators.

    A subject's mean over the visits is Bx, so these are the columns of B too.
    """

    covariate: Integers  # its place among the coded covariates, or INTERCEPT
    group: Integers  # the group outside which it is zero, or EVERY_GROUP
    shared: Mask  # whether one coefficient serves all visits
    idle: tuple[int, ...] = ()  # shared columns that have no coefficient: see `Subjects`

    @classmethod
    def of(cls, n_groups: int, covariates: Sequence[Slopes]) -> "Predictors":
        """The groups' indicators, and then each covariate, once or group by group."""
        columns = [(INTERCEPT, group, False) for group in range(n_groups)]
        start = 0
        for slopes in covariates:
            places = range(start, start + slopes.n_columns)
            for group in range(n_groups) if slopes.by_group else [EVERY_GROUP]:
                columns += [(place, group, slopes.shared) for place in places]
            start += slopes.n_columns
        covariate, groups, shared = map(np.array, zip(*columns, strict=True))
        return cls(covariate, groups, shared)

    @property
    def n_columns(self) -> int:
        return len(self.covariate)

    @property
    def n_groups(self) -> int:
        return int(np.count_nonzero(self.covariate == INTERCEPT))

    @property
    def has_coefficient(self) -> Mask:
        return ~np.isin(np.arange(self.n_columns), self.idle)

    def matrix(self, covariates: Array, groups: Integers) -> Array:
        """The x of subjects with these covariates, in these groups: one row for each."""
        # The ones come last, where the index INTERCEPT finds them.
        with_ones = np.concatenate([covariates, np.ones((*covariates.shape[:-1], 1))], axis=-1)
        applies = (self.group == EVERY_GROUP) | (self.group == groups[:, None])
        return with_ones[..., self.covariate] * applies

    def in_each_group(self, covariates: Array) -> Array:
        """The x that one subject with these covariates would have in each group."""
        copies = np.tile(covariates, (self.n_groups, 1))
        return self.matrix(copies, np.arange(self.n_groups))

    def sharing(self, visits: int) -> Array:
        """K, with vec B = Kβ: a column for each coefficient by visit, then for each shared one."""
        every_entry = np.eye(visits * self.n_columns)
        by_visit = every_entry[:, ~np.tile(self.shared, visits)]
        shared = np.tile(np.eye(self.n_columns)[:, self.shared & self.has_coefficient], (visits, 1))
        return np.hstack([by_visit, shared])


class Subjects(NamedTuple):
    """Subjects with a known group and known covariates. Some may have no value."""

    values: Array  # subjects by visits, with NaN for what is missing
    groups: Integers
    covariates: Array  # subjects by coded covariates, centred
    predictors: Predictors

    @property
    def n_visits(self) -> int:
        return self.values.shape[1]

    @property
    def seen(self) -> Mask:
        return ~np.isnan(self.values)

    @property
    def has_value(self) -> Mask:
        return np.asarray(self.seen.any(axis=1))

    @property
    def has_gap(self) -> Mask:
        """Whether each subject was seen after a missed visit."""
        seen = self.seen
        return np.asarray((seen[:, 1:] & ~seen[:, :-1]).any(axis=1))

    @property
    def counts(self) -> Integers:
        """How many values there are, as groups by visits."""
        n_groups = self.predictors.n_groups
        by_visit = [np.bincount(self.groups[rows], minlength=n_groups) for rows in self.seen.T]
        return np.column_stack(by_visit)

    @property
    def x(self) -> Array:
        return self.predictors.matrix(self.covariates, self.groups)

    def x_if_in(self, group: int) -> Array:
        """The x that everyone would have in this group."""
        return self.predictors.matrix(self.covariates, np.full(len(self.groups), group))

    def take(self, rows: Integers | Mask) -> "Subjects":
        """Some of the subjects, in the same model."""
        return Subjects(
            self.values[rows], self.groups[rows], self.covariates[rows], self.predictors
        )

    def without(self, rows: Integers) -> "Subjects":
        """The other subjects."""
        return self.take(np.delete(np.arange(len(self.groups)), rows))

    def dropping_idle_columns(self) -> "Subjects":
        """The same subjects, with no coefficient for a shared level in which no one has a value.

        Such a coefficient is undetermined. But it would move every arm alike, so no effect of a
        treatment depends on it. The same holds of any shared column that the others explain.
        """
        x = self.x[self.has_value]
        kept = np.flatnonzero(self.predictors.shared).tolist()
        idle = []
        while True:
            columns = np.column_stack([np.ones(len(x)), x[:, kept]])
            redundant = first_redundant(columns.T @ columns)
            if redundant is None:
                break
            idle.append(kept.pop(redundant - 1))  # the ones come first, and are never redundant
        return self._replace(predictors=self.predictors._replace(idle=tuple(idle)))

    def alone(self, group: int) -> "Subjects":
        """One group as a trial of its own, with only the columns of x that belong to it."""
        members = self.take(self.groups == group)
        own = self.predictors.group == group
        predictors = Predictors(
            covariate=self.predictors.covariate[own],
            group=np.zeros(np.count_nonzero(own), dtype=int),
            shared=self.predictors.shared[own],
        )
        return members._replace(groups=np.zeros_like(members.groups), predictors=predictors)


def first_redundant(products: Array) -> int | None:
    """From X′X, the first column of X that the earlier ones explain, if there is one."""
    factor = triangular.cholesky(products[..., None])[..., 0]  # as a stack of one matrix
    unexplained = factor.diagonal() ** 2  # each column's residual sum of squares
    independent = unexplained > COLLINEAR * products.diagonal()
    return None if independent.all() else int(np.argmin(independent))
