"""What a fit predicts of each value from the subject's other values (chapters 14 to 16)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ..core.arrays import Array, Integers, Mask
from ..core.products import einsum
from ..mixed.cells import invert_where_seen, rows_by_pattern
from ..mixed.fit import FittedLaw
from ..mixed.subjects import Subjects

ASSUMPTIONS = ("mar", "jump", "copy", "increments")


class Patterns(NamedTuple):
    """The patterns of missing values among some subjects."""

    rows: Integers  # the subjects
    seen: Array  # each distinct pattern, with 1 at a visit that is known
    which: Integers  # the pattern of each subject


class Imputer:
    """Completes the same subjects by conditional means, under one estimate after another."""

    def __init__(self, subjects: Subjects) -> None:
        self._subjects = subjects
        self._x = subjects.x
        self._seen = subjects.seen
        # True up to a subject's last value, and False once they have left for good.
        latest_first = self._seen[:, ::-1]
        self._present = np.logical_or.accumulate(latest_first, axis=1)[:, ::-1]

        incomplete = ~self._seen.all(axis=1)
        self._by_group = [
            _patterns(self._seen, np.flatnonzero(incomplete & (subjects.groups == group)))
            for group in range(subjects.predictors.n_groups)
        ]
        self._leavers = _patterns(self._present, np.flatnonzero(~self._present[:, -1]))

    def under_mar(self, estimate: FittedLaw) -> Array:
        """Each missing value is its regression on the subject's observed ones, in their group."""
        values = self._subjects.values
        own_means = self._x @ estimate.coefficients.T
        deviations = np.where(self._seen, values - own_means, 0)
        predicted = own_means.copy()
        for group, patterns in enumerate(self._by_group):
            predicted[patterns.rows] += _regress(deviations, patterns, estimate.cov_of(group))
        return np.where(self._seen, values, predicted)

    def by_reference(self, estimate: FittedLaw, assumption: str, reference: int) -> Array:
        """As `under_mar` up to a subject's last value; after it, as in the ``reference`` group."""
        completed = self.under_mar(estimate)
        means = self._assumed_means(estimate, assumption, reference)
        predicted = means.copy()
        predicted[self._leavers.rows] += _regress(
            completed - means, self._leavers, estimate.cov_of(reference)
        )
        return np.where(self._present, completed, predicted)

    def _assumed_means(self, estimate: FittedLaw, assumption: str, reference: int) -> Array:
        """Each subject's mean over all the visits, under "jump", "copy" or "increments"."""
        own = self._x @ estimate.coefficients.T
        borrowed = self._subjects.x_if_in(reference) @ estimate.coefficients.T
        if assumption == "copy":
            return borrowed
        if assumption == "increments":  # keep the lead that the subject had on leaving
            last_visit = self._present.sum(axis=1) - 1
            lead = (own - borrowed)[np.arange(len(own)), last_visit]
            lead[last_visit < 0] = 0  # for a subject with no value
            borrowed = borrowed + lead[:, None]
        return np.where(self._present, own, borrowed)


def sequential_residuals(subjects: Subjects, estimate: FittedLaw) -> Array:
    """Each value's standardised residual from its regression on the earlier observed ones."""
    residuals = subjects.values - subjects.x @ estimate.coefficients.T
    seen, has_value = subjects.seen, subjects.has_value
    for group in range(subjects.predictors.n_groups):
        members = np.flatnonzero(has_value & (subjects.groups == group))
        for rows in rows_by_pattern(subjects.values, members):
            visits = seen[rows[0]]
            cholesky = np.linalg.cholesky(estimate.cov_of(group)[np.ix_(visits, visits)])
            block = np.ix_(rows, visits)
            residuals[block] = solve_triangular(cholesky, residuals[block].T, lower=True).T
    return residuals


def _patterns(known: Mask, rows: Integers) -> Patterns:
    """The patterns of these ``rows`` of ``known``, which is subjects by visits."""
    distinct, which = np.unique(known[rows], axis=0, return_inverse=True)
    return Patterns(rows, distinct.astype(float), which.ravel())


def _regress(deviations: Array, patterns: Patterns, cov: Array) -> Array:
    """Predict all of a subject's deviations from the known ones, for the patterns' subjects.

    The slopes are the matrix product of ``cov`` and A_c, which is zero at the unknown visits.
    """
    precisions, _ = invert_where_seen(patterns.seen, cov)
    slopes = cov @ precisions  # as (patterns, visit predicted, visit known)
    known = deviations[patterns.rows]
    predicted = np.empty_like(known)
    for j in range(len(cov)):  # a visit at a time, to save memory
        predicted[:, j] = einsum("ik,ik->i", slopes[patterns.which, j], known)
    return predicted
