"""A hypothesis about some contrasts of the variables, Cδ = 0 (chapter 3)."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from . import t_squared, triangular
from .arrays import Array, Integers
from .closed_form import estimate
from .products import einsum
from .question import Question
from .sufficient import Step
from .t_squared import Differences, variable_weights

# A row depends on others if less than this share of its length is not explained by them.
_DEPENDENT = 1e-9


def statistic(question: Question, steps: Sequence[Step]) -> Array:
    """T² = (Cδ̂)′ (CΓ̂C′)⁻¹ (Cδ̂), as (pairs, draws), where C is the question's contrasts.

    δ̂ and Γ̂ come from all the variables, so that every row counts.
    """
    matrix = np.array(question.contrasts)
    mle = estimate(question.design, steps)
    estimates = np.tensordot(matrix, question.difference(mle.means), axes=1)
    loadings = np.tensordot(matrix, mle.cholesky, axes=1)
    weights = variable_weights(question, steps)
    by_pair = []
    for pair in range(question.comparisons):
        cov = einsum("ikb,jkb->ijb", loadings * weights[:, pair], loadings)
        whitened = triangular.solve(triangular.cholesky(cov), estimates[:, [pair]])
        by_pair.append(np.sum(whitened[:, 0] ** 2, axis=0))
    return np.array(by_pair)


def differences(question: Question, steps: Sequence[Step], matrix: Array) -> Differences:
    """Cδ̂ and CΓ̂C′, for one data set."""
    return t_squared.differences(question, steps).of_combinations(matrix)


def questions(
    question: Question, steps: Sequence[Step], matrix: Array
) -> tuple[Question, Question]:
    """The question to put to one data set, and that to put to samples of N(0, I) for its law.

    If x is N(0, I), then chol(Σ̂) x is N(0, Σ̂). So C chol(Σ̂) stands for C in the simulation.
    """
    cholesky = estimate(question.design, steps).cholesky[..., 0]
    # T² depends only on the span of the rows, and an orthonormal basis of it loses no digits.
    simulated = np.linalg.qr((matrix @ cholesky).T)[0].T
    observed = linalg.solve_triangular(cholesky, simulated.T, lower=True, trans="T").T
    return _about(question, observed), _about(question, simulated)


def independent_rows(matrix: Array, scales: Array) -> Integers:
    """The places of some rows that span them all. ``scales`` has the size of each variable."""
    _, triangle, order = linalg.qr(_unit_rows(matrix * scales).T, mode="economic", pivoting=True)
    rank = np.count_nonzero(abs(triangle.diagonal()) > _DEPENDENT)
    return np.sort(order[:rank])


def coordinates(matrix: Array, basis: Array, scales: Array) -> Array:
    """Each row of ``matrix`` as a combination of those of ``basis``; NaN if it is none."""
    lengths = np.linalg.norm(basis * scales, axis=1)
    wanted, spanning = matrix * scales, _unit_rows(basis * scales)
    found = np.linalg.lstsq(spanning.T, wanted.T, rcond=None)[0].T
    unexplained = np.linalg.norm(wanted - found @ spanning, axis=1)
    found[unexplained > _DEPENDENT * np.linalg.norm(wanted, axis=1)] = np.nan
    return found / lengths


def combine(matrix: Array, variables: Sequence[Array] | Array) -> Array:
    """Each contrast of the ``variables``, which may be numbers or whole columns."""
    return matrix @ np.asarray(variables)


def _unit_rows(matrix: Array) -> Array:
    return matrix / np.linalg.norm(matrix, axis=1, keepdims=True)


def _about(question: Question, matrix: Array) -> Question:
    return question._replace(contrasts=tuple(map(tuple, matrix.tolist())))
