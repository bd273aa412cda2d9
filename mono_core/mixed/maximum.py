"""The search for the likelihood's maximum: scoring steps, then Newton's (chapter 14).

The size of a step is measured by its *gain*, score · step: the squared distance that is still
to go, in standard errors.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..core.arrays import Array
from ..core.products import einsum
from ..text.progress import progress
from .likelihood import Model, Point, Slope, cholesky, curvature, evaluate, score, slope

_MOST_STEPS = 200
_MOST_HALVINGS = 30
# Below this gain the likelihood is close to a quadratic, and Newton's step is the better one.
_NEAR = 2
# Newton's method doubles the correct digits, so a step with this gain is the last one needed.
_SETTLED = 1e-8
# Steps with a fixed information gain digits more slowly, so they go on until the gain is this.
_POLISHED = 1e-12
_LEAST_FALL = 4  # the factor by which each of them must reduce it
# A correlation matrix with an eigenvalue below this counts as singular.
SINGULAR = 1e-6
# Observed information below this share of the expected is rounding error: ℓ is flat.
_FLAT = 1e-6
# Rounding can move the deviance by a fixed amount, plus a share of its size.
_ABSOLUTE_ROUNDING = 1e-8
_RELATIVE_ROUNDING = 1e-11


class Search(NamedTuple):
    point: Point  # where it ended
    converged: bool  # whether that is an interior maximum


class Weakness(NamedTuple):
    """Where the covariance matrices are closest to singular."""

    eigenvalue: float  # the least, of any of the correlation matrices
    matrix: int  # which of them has it
    direction: Array  # its eigenvector, with a weight for each visit


def maximise(model: Model, start: Array) -> Search:
    """Climb from the parameters ``start``."""
    point = evaluate(model, start)
    with progress("step") as advance:
        for _ in range(_MOST_STEPS):
            derivatives = slope(model, point)
            step = _scoring_step(derivatives)
            if step is None:
                break
            newton = None
            if np.vdot(derivatives.score, step) < _NEAR:
                newton = _newton_step(model, point, derivatives)
            if newton is not None:
                step = newton

            gain = float(np.vdot(derivatives.score, step))
            better = _climb(model, point, step, gain)
            if better is None:
                break
            point = better
            if weakness(point.covs).eigenvalue < SINGULAR:
                break
            if newton is not None and gain < _SETTLED:
                return Search(point, converged=True)
            advance(1)
    return Search(point, converged=False)


def polish(model: Model, start: Array, inverse_information: Array) -> Point | None:
    """The maximum, from close by: Newton's steps, all with one information that is nearly right.

    The information takes most of a step's time, and one subject more or less hardly changes it.
    It is None unless the gains fall quickly, and then `maximise` must do the work.
    """
    parameters, last_gain = start, np.inf
    while True:
        try:
            point = evaluate(model, parameters)
        except np.linalg.LinAlgError:
            return None
        own_score = score(model, point).ravel()
        step = inverse_information @ own_score
        gain = float(own_score @ step)
        if gain < _POLISHED:
            return point if weakness(point.covs).eigenvalue >= SINGULAR else None
        if not gain < last_gain / _LEAST_FALL:
            return None
        parameters = parameters + step.reshape(parameters.shape)
        last_gain = gain


def weakness(covs: Array) -> Weakness:
    """The correlation matrices' least eigenvalue, the matrix that has it, and its vector."""
    deviations = np.sqrt(covs.diagonal(axis1=1, axis2=2))
    correlations = covs / deviations[:, :, None] / deviations[:, None, :]
    values, vectors = np.linalg.eigh(correlations)
    matrix = int(values[:, 0].argmin())
    return Weakness(float(values[matrix, 0]), matrix, vectors[matrix, :, 0])


def _scoring_step(derivatives: Slope) -> Array | None:
    """The step by the expected information, which treats each Σ apart."""
    by_matrix = zip(derivatives.expected, derivatives.score, strict=True)
    try:
        return np.array([_solve(information, score) for information, score in by_matrix])
    except np.linalg.LinAlgError:
        return None


def _newton_step(model: Model, point: Point, derivatives: Slope) -> Array | None:
    """The step by the observed information, if ℓ curves down in every direction."""
    information = curvature(model, point, derivatives).information
    n_matrices = len(derivatives.expected)
    # A block diagonal matrix, with the expected information of each Σ as a block.
    expected = einsum("gh,grs->grhs", np.eye(n_matrices), derivatives.expected)
    try:
        cholesky(information - _FLAT * expected.reshape(information.shape))
    except np.linalg.LinAlgError:
        return None
    return _solve(information, derivatives.score.ravel()).reshape(derivatives.score.shape)


def _solve(information: Array, score: Array) -> Array:
    """I⁻¹ score. It raises LinAlgError unless I is positive definite."""
    return lapack.dpotrs(cholesky(information), score, lower=True)[0]


def _climb(model: Model, point: Point, step: Array, gain: float) -> Point | None:
    """Halve the step until Σ is positive definite and it earns a share of the ``gain``.

    Merely to rise is not enough: on skewed rows, scoring can then zigzag for hundreds of steps.
    """
    rounding = _ABSOLUTE_ROUNDING + _RELATIVE_ROUNDING * abs(point.deviance)
    for halvings in range(_MOST_HALVINGS):
        length = 0.5**halvings
        try:
            candidate = evaluate(model, point.parameters + length * step)
        except np.linalg.LinAlgError:
            continue
        least_fall = length * gain / 4  # on a quadratic, a whole step's fall would be the gain
        if candidate.deviance <= point.deviance - least_fall + rounding:
            return candidate
    return None
