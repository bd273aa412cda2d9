"""The analysis of `treatment_effect` at the last visit, for a batch of simulated trials."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers, Mask
from ..mixed.failures import NoEstimate
from ..mixed.fit import Specification
from ..mixed.intervals import TEstimates
from ..mixed.structures import UNSTRUCTURED
from ..mixed.subjects import Predictors, Slopes, Subjects
from . import chain, jackknife, leave_out
from .jackknife import Jackknifed
from .standardisation import standardise


class Trials(NamedTuple):
    """Trials with monotone dropout, whose arms have the same sizes."""

    covariates: Array  # as (trials, subjects, covariates)
    values: Array  # as (trials, subjects, visits)
    groups: Integers  # of each subject

    def take(self, chosen: Mask) -> "Trials":
        return Trials(self.covariates[chosen], self.values[chosen], self.groups)

    def spare_rows(self, pooled: bool) -> Integers:
        """For each trial, the rows of its smallest regression less its coefficients."""
        is_seen = ~np.isnan(self.values[:, :, -1])
        by_arm = np.array([is_seen[:, self.groups == arm].sum(axis=1) for arm in set(self.groups)])
        n_slopes = self.covariates.shape[2] + self.values.shape[2] - 1
        if pooled:
            # An arm also needs two values, so that its mean survives the loss of one.
            return np.minimum(by_arm.sum(axis=0) - len(by_arm) - n_slopes, by_arm.min(axis=0))
        return by_arm.min(axis=0) - 1 - n_slopes


def last_visit(
    trials: Trials, pooled: bool, over_arms: Array, least_eigenvalue: float
) -> TEstimates:
    """Each row of ``over_arms`` in each trial, as (rows, trials), and NaN where it is refused.

    ``least_eigenvalue`` is that of the true correlation matrix: see `chain.Chains.doubtful`.
    """
    found = np.full((len(TEstimates._fields), len(over_arms), len(trials.values)), np.nan)
    is_complete = ~np.isnan(trials.values).any(axis=(1, 2))
    only_the_last = trials._replace(values=trials.values[:, :, -1:])  # all that those need
    for kind, is_of_kind in ((trials, ~is_complete), (only_the_last, is_complete)):
        # Every repeat loses a row, and must still have a residual.
        usable = is_of_kind & (kind.spare_rows(pooled) >= 2)
        if usable.any():
            found[:, :, usable] = _estimate(kind.take(usable), pooled, over_arms, least_eigenvalue)
    return TEstimates(*found)


def _estimate(trials: Trials, pooled: bool, over_arms: Array, least_eigenvalue: float) -> Array:
    """The fields of `TEstimates`, as (fields, rows, trials)."""
    slopes = Slopes(trials.covariates.shape[2], by_group=not pooled, shared=False)
    predictors = Predictors.of(over_arms.shape[1], [slopes])
    x = predictors.matrix(trials.covariates, trials.groups)
    chains = chain.fit_trial(x, trials.values, trials.groups, predictors, pooled)
    last = chains.coefficients[:, :, -1]  # as (trials, repeats, columns)

    centres = leave_out.means(trials.covariates)
    arms = range(predictors.n_groups)
    means = [np.sum(last * predictors.matrix(centres, np.array([arm])), axis=2) for arm in arms]
    effects = np.tensordot(over_arms, means, axes=1)  # as (rows, trials, repeats)
    found = np.stack([Jackknifed(row.T, trials.groups).summary() for row in effects], axis=1)

    for place in np.flatnonzero(chains.doubtful(least_eigenvalue).any(axis=1)):
        covariates = trials.covariates[place] - trials.covariates[place].mean(axis=0)
        if _is_refused(
            Subjects(trials.values[place], trials.groups, covariates, predictors), pooled
        ):
            found[:, :, place] = np.nan
    return found


def _is_refused(subjects: Subjects, pooled: bool) -> bool:
    """By the analysis itself, which is the judge of the few trials that are close to singular."""
    each_subject = jackknife.singly(subjects.groups)
    try:
        standardise(subjects, Specification(UNSTRUCTURED, equal_cov=pooled), each_subject, map)
    except NoEstimate:
        return not subjects.seen.all()  # complete rows need no Σ
    return False
