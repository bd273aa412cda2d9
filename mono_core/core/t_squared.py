"""Every T²-type statistic. They differ only in one weight (chapters 3, 8 and 11)."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from . import triangular
from .arrays import Array
from .closed_form import estimate, extend_means
from .likelihood_ratio import equal_means
from .products import einsum
from .question import Question
from .sufficient import Step


class Differences(NamedTuple):
    """Estimates δ̂, and their covariances Γ̂ = loadings diag(weights) loadings′.

    A component is one independent source of error: a regression's residual, or a Helmert contrast.
    """

    estimates: Array  # as (variables, pairs)
    loadings: Array  # as (variables, components)
    weights: Array  # as (components, pairs)

    def of_variables(self, places: list[int]) -> "Differences":
        """The same, for these variables in this order."""
        return Differences(self.estimates[places], self.loadings[places], self.weights)

    def of_combinations(self, matrix: Array) -> "Differences":
        """The same for c′δ̂, where each row of ``matrix`` is a c."""
        return Differences(matrix @ self.estimates, matrix @ self.loadings, self.weights)

    def cov(self, pair: int) -> Array:
        """Γ̂ of one pair."""
        return (self.loadings * self.weights[:, pair]) @ self.loadings.T

    def half_widths(self, critical_values: Array) -> Array:
        """√(t² Γ̂_jj), as (pairs, variables), where each pair has its own t²."""
        variances = self.weights.T @ self.loadings.T**2  # the diagonal of each pair's Γ̂
        return np.sqrt(variances * critical_values[:, None])

    def ellipse(self, critical_value: float, n_points: int = 200) -> Array:
        """Points round the confidence region's shadow on two variables, as (2, points)."""
        cov = self.cov(pair=0)
        deviations = np.sqrt(cov.diagonal())
        correlation = np.clip(cov[0, 1] / deviations.prod(), -1, 1)
        # Each coordinate swings over its own interval, and the second lags behind the first.
        angles = np.linspace(0, 2 * np.pi, n_points + 1)
        swings = np.cos([angles, angles - np.arccos(correlation)])
        return self.estimates + np.sqrt(critical_value) * deviations[:, None] * swings


class _Weighted(NamedTuple):
    """A block of tested variables, which all have the same weight."""

    step: Step
    block: slice
    weight: Array  # w, as (pairs, draws), or as (pairs, 1) if the data do not change it


def statistic(question: Question, steps: Iterable[Step]) -> Array:
    """T² = Σ_j r_i z_j² / w_j, as (pairs, draws); or −2 log λ, if the statistic is "lrt".

    Variable j is in block i, and z = C_i⁻¹ d_i, where d_i is the pair's difference of the M_i.
    """
    if question.statistic == "lrt":
        return equal_means(question.design, list(steps), question.given)[None]
    total = np.zeros((1, 1))
    for step, block, weight in _weights(question, steps):
        whitened_means = triangular.solve(step.cholesky, step.means)
        z = question.difference(whitened_means[block])
        total = total + _squared_length(z) * (step.rows.sum() / weight)
    return total


def differences(question: Question, steps: Sequence[Step]) -> Differences:
    """δ̂ and Γ̂ of the tested variables, for one data set."""
    tested = slice(question.given, None)
    # Any common value of the given means cancels from a difference, so take zero.
    mle = estimate(question.design, steps, question.given, known=True)
    weights = variable_weights(question, steps)[..., 0]
    estimates = question.difference(mle.means[tested])[..., 0]
    return Differences(estimates, mle.cholesky[tested, tested, 0], weights[tested])


def variable_weights(question: Question, steps: Sequence[Step]) -> Array:
    """Each w_j, as (variables, pairs, draws). That of a given variable is zero."""
    n_variables, _, n_draws = steps[0].means.shape
    weights = np.zeros((n_variables, question.comparisons, n_draws))
    for _, block, weight in _weights(question, steps):
        weights[block] = weight
    return weights


def _weights(question: Question, steps: Iterable[Step]) -> Iterator[_Weighted]:
    """Each tested block, with its weight.

    A simulation makes its steps one at a time, complete rows first. Taking them in that order
    lets each be forgotten before the next is made.
    """
    tested_blocks = question.design.blocks(start=question.given)
    last_block_first = [block.variables for block in reversed(tested_blocks)]
    # There are more steps than blocks if the last steps hold only given variables.
    simplified = (
        _Weighted(step, block, question.variance(1 / step.rows)[:, None])  # u_i = Σ v_g² / r_i^g
        for block, step in zip(last_block_first, steps, strict=False)
    )
    if question.statistic == "conditional":
        return (_conditional(question, part) for part in _observed(question, list(simplified)))
    if question.statistic == "observed":
        return _observed(question, list(simplified))
    if question.statistic == "naito":
        return (_naito(question, part) for part in simplified)
    if question.statistic == "hotelling":
        return (_hotelling(question, part) for part in simplified)
    return simplified


def _observed(question: Question, simplified: list[_Weighted]) -> Iterator[_Weighted]:
    """u_i, plus the squared distance over which the block's regression must extrapolate.

    That depends on the earlier means, so this goes from the first variables to the last.
    """
    means = np.zeros(simplified[0].step.means.shape)
    for step, block, u in reversed(simplified):
        reach = extend_means(means, step, block)
        yield _Weighted(step, block, u + _squared_length(question.difference(reach)))


def _conditional(question: Question, observed: _Weighted) -> _Weighted:
    """The observed weight, with the residual scatter divided by its degrees of freedom."""
    step, block, weight = observed
    rows = step.rows.sum()
    n_slopes = block.start  # one on each variable before the block
    df = rows - question.design.n_groups - n_slopes
    return _Weighted(step, block, weight * (rows / df))


def _naito(question: Question, simplified: _Weighted) -> _Weighted:
    """u_i, enlarged for the slopes on the given variables, and for an unbiased Σ̂."""
    step, block, u = simplified
    df = step.rows.sum() - question.design.n_groups
    with_slopes = u * (df - 1) / (df - question.given - 1)
    weight = with_slopes * step.rows.sum() / df
    return _Weighted(step, block, weight)


def _hotelling(question: Question, simplified: _Weighted) -> _Weighted:
    """u_i, plus the expected error of the slopes, in a design of two steps."""
    step, block, u = simplified
    n_slopes = block.start  # one on each variable before the block
    if not n_slopes:
        return simplified
    # Only groups outside the comparison can be small enough to need the floor.
    residual_rows = np.maximum(step.rows - n_slopes - 2, 1)
    all_rows = question.design.rows[:, 1]
    slope_error = (1 / step.rows - 1 / all_rows) * n_slopes / residual_rows
    return _Weighted(step, block, u + question.variance(slope_error)[:, None])


def _squared_length(vectors: Array) -> Array:
    """From (variables, pairs, draws) to (pairs, draws)."""
    return einsum("jcb,jcb->cb", vectors, vectors)
