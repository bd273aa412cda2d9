"""Simulated trials, as arrays. Normal rows come from `mc.simulate_trial`."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.special import expit, logit

import mono_core as mc
from mono_core.core.arrays import Array
from mono_core.core.leaving import draw_absences
from mono_core.mixed.intervals import TEstimates, t_pvalue
from mono_core.trial import many_trials

USUAL_LEAVING = float(expit(-1.8))
# No correlation matrix in these studies has a smaller eigenvalue.
_LEAST_EIGENVALUE = 0.05


def autoregressive(visits: int, correlation: float = 0.7) -> Array:
    """Variances of 1, and correlations that fade with the lag."""
    return correlation ** abs(np.subtract.outer(range(visits), range(visits)))


def normal_arm(rng: Generator, size: int, cov: Array, leaving: float, slope: float) -> Array:
    """One arm with means of zero."""
    arm = mc.simulate_trial(size, 0, cov, leaving, slope=slope, rng=rng)
    return np.array(arm.iloc[:, 1:])


def lose(rng: Generator, scores: Array, leaving: float, slope: float) -> Array:
    """The dropout of `mc.simulate_trial`, for standardised rows that are not normal."""
    return np.where(draw_absences(rng, scores, logit(leaving), slope), np.nan, scores)


def with_dropout(
    rng: Generator,
    size: int,
    slope: float,
    least: int = 7,
    cov: Array | None = None,
    skewed: bool = False,
) -> Array:
    """Four visits. After each, a subject leaves with chance expit(slope × its value − 1.8).

    A sample with fewer than ``least`` complete rows is drawn again.
    Skewed values are exp(0.8 × normal), standardised.
    """
    cov = autoregressive(4) if cov is None else cov
    while True:
        if skewed:
            normal = rng.multivariate_normal(np.zeros(4), cov, size, method="cholesky")
            scores = (np.exp(0.8 * normal - 0.32) - 1) / np.sqrt(np.expm1(0.64))
            rows = lose(rng, scores, USUAL_LEAVING, slope)
        else:
            rows = normal_arm(rng, size, cov, USUAL_LEAVING, slope)
        if np.isfinite(rows[:, 3]).sum() >= least:
            return rows


def with_gaps(rng: Generator, size: int, visits: int, missing: float) -> Array:
    """Each value is missing with the same chance, independently."""
    cov = autoregressive(visits)
    rows = rng.multivariate_normal(np.zeros(visits), cov, size, method="cholesky")
    return np.where(rng.random(rows.shape) < missing, np.nan, rows)


def last_visit(
    trials: many_trials.Trials, pooled: bool = False, weights: Sequence[float] = (-1, 1)
) -> TEstimates:
    """What `mc.treatment_effect` gives for each trial, or NaN. A test holds it to the call."""
    found = many_trials.last_visit(trials, pooled, np.array([weights]), _LEAST_EIGENVALUE)
    return TEstimates(*np.squeeze(found, axis=1))


def pvalues(effects: TEstimates) -> Array:
    return t_pvalue(*effects)
