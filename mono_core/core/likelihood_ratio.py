"""Likelihood ratios for means and for covariances (chapters 6 and 12).

Each is a sum of independent terms of one form, which ``Term`` describes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import triangular
from .arrays import Array, Integers
from .closed_form import estimate
from .staircase import Staircase
from .sufficient import Step, merge_groups


class Term(NamedTuple):
    """The law of −Σ_g r_g log[(S_g / r_g) / (S / Σ r_g)].

    The S_g are independent χ² variables: the residual sums of squares of regressions fitted
    apart. S is their sum plus one more χ²: the residual sum of squares under the hypothesis.
    """

    rows: Integers  # r_g
    df: Integers  # of each S_g
    total_df: int  # of S


def log_ratios(
    design: Staircase, steps: Sequence[Step], start: int = 0, stop: int | None = None
) -> Array:
    """−log Λ_j for the variables from start to stop, as (variables, draws).

    1/Λ_j is the factor by which regression j's residual sum of squares grows when the groups
    are merged. With one group, the hypothesis is that the mean is zero.
    """
    ratios = []
    for i, block in design.blocks(start, stop):
        merged = merge_groups(steps[i], block.stop, known=design.n_groups == 1)
        # C[j, j]² is the residual sum of squares of regression j.
        log_merged = triangular.log_diagonal(merged.cholesky, block)
        log_apart = triangular.log_diagonal(steps[i].cholesky, block)
        ratios.append(2 * (log_merged - log_apart))
    return np.concatenate(ratios)


def equal_means(
    design: Staircase, steps: Sequence[Step], start: int = 0, stop: int | None = None
) -> Array:
    """−2 log λ = −Σ_j r_i log Λ_j, over the variables from start to stop."""
    return design.seen.sum(axis=0)[start:stop] @ log_ratios(design, steps, start, stop)


def wilks(design: Staircase, statistic: float, given: int) -> float | None:
    """Wilks' Λ = Π Λ_j, from −2 log λ. With dropout among the tested variables there is none."""
    if len(design.blocks(start=given)) > 1:
        return None
    return float(np.exp(-statistic / design.rows[:, 0].sum()))


class StepDown(NamedTuple):
    """For each variable, the F test of the group, given the earlier variables."""

    statistics: Array
    df1: int
    df2: Integers


def f_tests(design: Staircase, steps: Sequence[Step], start: int) -> StepDown:
    """Each Λ_j of one data set as an F statistic, for the variables from ``start`` on."""
    df1 = _hypothesis_df(design)
    df2 = _residual_df(design)[start:]
    growth = np.expm1(log_ratios(design, steps, start)[:, 0])  # 1/Λ_j − 1
    return StepDown(np.maximum(growth, 0) * df2 / df1, df1, df2)


def sphericity(contrasts: Staircase, steps: Sequence[Step]) -> float:
    """−2 log λ for the hypothesis that the Helmert contrasts are independent, with one variance."""
    # A contrast's own sum of squares is the squared length of its row of the factor.
    squares = sum(np.sum(steps[i].cholesky[block] ** 2) for i, block in contrasts.blocks())
    n_values = contrasts.seen.sum()
    # A deviance is −2 times a log-likelihood at its maximum.
    spherical_deviance = n_values * (np.log(2 * np.pi * squares / n_values) + 1)
    return float(2 * estimate(contrasts, steps).loglik[0] + spherical_deviance)


def equal_means_terms(design: Staircase, start: int = 0, stop: int | None = None) -> list[Term]:
    """A term for each variable, whose residual sum of squares grows when the groups are merged."""
    rows = design.seen.sum(axis=0)
    df = _residual_df(design)
    terms = []
    for j in range(design.n_variables)[start:stop]:
        merged_df = int(df[j]) + _hypothesis_df(design)
        # There is only one S_g here, so the arrays have one entry each.
        terms.append(Term(rows=rows[j : j + 1], df=df[j : j + 1], total_df=merged_df))
    return terms


def equal_covariances_terms(design: Staircase) -> list[Term]:
    """A term for each variable: each group's own regression, against the pooled one."""
    pooled_df = _residual_df(design)
    terms = []
    for j, rows in enumerate(design.seen.T):
        own_df = rows - 1 - j  # each group fits an intercept and j slopes
        terms.append(Term(rows=rows, df=own_df, total_df=int(pooled_df[j])))
    return terms


def sphericity_terms(contrasts: Staircase) -> list[Term]:
    """One term: each contrast's regression on the earlier ones, against one variance for all."""
    rows = contrasts.seen.sum(axis=0)
    spherical_df = int(np.sum(rows - contrasts.n_groups))  # only the means are fitted
    return [Term(rows=rows, df=_residual_df(contrasts), total_df=spherical_df)]


def _hypothesis_df(design: Staircase) -> int:
    """For one variable: m − 1 differences between groups, or the one mean of one sample."""
    return max(design.n_groups - 1, 1)


def _residual_df(design: Staircase) -> Integers:
    """Of the regression of each variable on the earlier ones and the group."""
    return design.seen.sum(axis=0) - design.n_groups - np.arange(design.n_variables)
