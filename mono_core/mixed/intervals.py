"""t intervals and p-values, one at a time or for a whole family (chapter 13)."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from ..core.arrays import Array
from ..core.limits import LEAST_PVALUE


class TEstimates(NamedTuple):
    """Estimates, each with a t law."""

    estimate: Array
    se: Array
    df: Array


class TIntervals(NamedTuple):
    """Estimates with their intervals and p-values. The fields name the columns of a table."""

    estimate: Array
    se: Array
    df: Array
    low: Array
    high: Array
    pvalue: Array


class LawOfLargest(Protocol):
    """The simulated law of the largest |z| in a family."""

    floor: float  # the smallest p-value that its draws can give

    def sf(self, statistic: Array) -> Array: ...

    def isf(self, alpha: float) -> float: ...


def join(parts: Iterable[TEstimates]) -> TEstimates:
    """Several sets of estimates, one after another."""
    return TEstimates(*np.hstack(list(parts)))


def t_multiplier(df: Array, alpha: float) -> Array:
    """How many standard errors a two-sided interval reaches on each side."""
    return -special.stdtrit(df, alpha / 2)


def t_pvalue(estimate: Array, se: Array, df: Array) -> Array:
    """The two-sided p-value for a true value of zero."""
    return 2 * special.stdtr(df, -abs(estimate / se))


def t_intervals(estimates: TEstimates, alpha: float, margin: float = 0) -> TIntervals:
    """Intervals that hold one at a time. The p-values test that the true value is ``margin``."""
    estimate, se, df = estimates
    return _intervals(estimates, alpha, t_pvalue(estimate - margin, se, df))


def bonferroni_intervals(estimates: TEstimates, alpha: float, margin: float) -> TIntervals:
    """Intervals that all hold at once, since each has an equal share of ``alpha``."""
    estimate, se, df = estimates
    family = len(estimate)
    return _intervals(estimates, alpha / family, family * t_pvalue(estimate - margin, se, df))


def max_t_intervals(
    estimates: TEstimates, alpha: float, margin: float, largest: LawOfLargest
) -> TIntervals:
    """Intervals that all hold at once, by the law of the ``largest`` |z| among the estimates."""
    estimate, se, df = estimates
    family = len(estimate)
    unadjusted = t_pvalue(estimate - margin, se, df)
    normal_scores = -special.ndtri(unadjusted / 2)
    # The truth lies between no adjustment and Bonferroni's, so a simulation must too.
    pvalue = np.clip(largest.sf(normal_scores), unadjusted, family * unadjusted)
    alpha_each = alpha / family
    if alpha >= largest.floor:
        critical_z = largest.isf(alpha)
        alpha_each = np.clip(2 * special.ndtr(-critical_z), alpha_each, alpha)
    return _intervals(estimates, alpha_each, pvalue)


def _intervals(estimates: TEstimates, alpha_each: float, pvalue: Array) -> TIntervals:
    estimate, se, df = estimates
    half_width = t_multiplier(df, alpha_each) * se
    pvalue = np.clip(pvalue, LEAST_PVALUE, 1)
    return TIntervals(estimate, se, df, estimate - half_width, estimate + half_width, pvalue)
