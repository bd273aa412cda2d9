"""The likelihood at given covariance matrices, and its derivatives (chapter 14).

A subject with predictors x has mean Bx, and vec B = Kβ by rows. Each Σ has parameters φ, and
E_r = ∂Σ/∂φ_r. The code works with a root F of the covariance of vec B̂, so that FF′ = KΦK′,
and never needs β itself. The other symbols are listed in this subpackage's ``__init__``.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..core.arrays import Array
from .cells import Cells, invert_where_seen, kronecker_sum
from .structures import Structure

_LOG_2PI = np.log(2 * np.pi)
# How many numbers a temporary array may hold: about as many as stay in the processor's cache.
_CHUNK_VALUES = 2**18


class Model(NamedTuple):
    """Everything that the likelihood depends on, but for its parameters."""

    cells: list[Cells]  # for each covariance matrix
    sharing: Array  # K
    structure: Structure
    reml: bool


class Point(NamedTuple):
    """The best coefficients for given covariance matrices, and how well they fit."""

    parameters: Array  # φ, as (matrices, parameters)
    covs: Array  # each Σ
    precisions: list[Array]  # A_c: the inverse of Σ on the cell's visits, padded with zeros
    coefficients: Array  # B̂, as (visits, columns)
    root: Array  # F, as (entries of B, distinct coefficients)
    scatters: list[Array]  # R_c: the residuals' sums of squares and products
    deviance: float  # −2ℓ


class Slope(NamedTuple):
    """The derivatives of ℓ that concern one Σ at a time. The matrices are on the first axis."""

    score: Array  # ∂ℓ/∂φ
    expected: Array  # the expected information, ½ Σ_c n_c tr E_r A_c E_s A_c
    observed: Array  # what the observed information would be if B were known


class Curvature(NamedTuple):
    """The second derivatives of ℓ, over the parameters r of all the matrices."""

    information: Array  # I, minus the second derivative in φ
    cross: Array  # F′d_r: how β̂ moves with φ_r, as (parameters, coefficients)
    sensitivity: Array  # F′P_r F: how Φ moves with φ_r, as (parameters, coefficients, coefficients)


def cholesky(matrix: Array) -> Array:
    """C, where CC′ = matrix. It raises LinAlgError unless that is positive definite."""
    # On these small matrices, NumPy's own function spends most of its time on checks.
    factor, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise np.linalg.LinAlgError("The matrix is not positive definite.")
    return factor


def inverse_root(matrix: Array) -> Array:
    """C⁻¹, where CC′ = matrix. It raises LinAlgError unless that is positive definite."""
    return lapack.dtrtri(cholesky(matrix), lower=True)[0]


def evaluate(model: Model, parameters: Array) -> Point:
    """Generalised least squares. It raises LinAlgError unless each Σ is positive definite."""
    covs = np.array([model.structure.matrix(own) for own in parameters])

    precisions = []
    # The two sides of the normal equations for vec B. Each takes its shape from its first term.
    normal = np.zeros(())
    right_side = np.zeros(())
    deviance = 0.0
    for cells, cov in zip(model.cells, covs, strict=True):
        cholesky(cov)  # only to raise, if Σ is not positive definite
        precision, log_determinants = invert_where_seen(cells.seen, cov)
        precisions.append(precision)
        normal = normal + kronecker_sum(precision, cells.xx)
        right_side = right_side + (precision @ cells.yx).sum(axis=0)
        deviance += cells.sizes @ (log_determinants + cells.seen.sum(axis=1) * _LOG_2PI)

    inverse = inverse_root(model.sharing.T @ normal @ model.sharing)
    root = model.sharing @ inverse.T
    vec_b = root @ (right_side.ravel() @ root)  # FF′ times the right side
    coefficients = vec_b.reshape(right_side.shape)

    scatters: list[Array] = []
    for cells, precision in zip(model.cells, precisions, strict=True):
        products = cells.yx @ coefficients.T
        fitted = coefficients @ cells.xx @ coefficients.T
        scatter = cells.yy - products - products.swapaxes(1, 2) + fitted
        scatters.append(scatter)
        deviance += float(np.vdot(precision, scatter))
    if model.reml:  # add log|Φ⁻¹| − k log 2π, for the k distinct coefficients
        deviance -= 2 * np.log(inverse.diagonal()).sum() + len(inverse) * _LOG_2PI
    return Point(parameters, covs, precisions, coefficients, root, scatters, float(deviance))


def score(model: Model, point: Point) -> Array:
    """∂ℓ/∂φ, as (matrices, parameters)."""
    scores = []
    for own, (weighted, total) in zip(point.parameters, _balances(model, point), strict=True):
        scores.append(model.structure.derivatives(own) @ _gradient(weighted, total))
    return np.array(scores)


def slope(model: Model, point: Point) -> Slope:
    """The score, and the parts of the information that are quick to compute."""
    scores, expected, observed = [], [], []
    for g, (weighted, total) in enumerate(_balances(model, point)):
        precision = point.precisions[g]
        gradient = _gradient(weighted, total)
        derivatives = model.structure.derivatives(point.parameters[g])
        scores.append(derivatives @ gradient)
        expected.append(derivatives @ kronecker_sum(precision, total) @ derivatives.T / 2)
        realised = derivatives @ kronecker_sum(precision, weighted) @ derivatives.T
        # Zero if Σ is linear in φ, as the unstructured matrix is.
        bending = model.structure.second_derivatives(point.parameters[g], gradient)
        observed.append(realised - expected[-1] - bending)
    return Slope(np.array(scores), np.array(expected), np.array(observed))


def _balances(model: Model, point: Point) -> Iterator[tuple[Array, Array]]:
    """For each Σ, its cells' A_c R_c A_c and n_c A_c. At the maximum, their sums balance."""
    n_visits, n_columns = point.coefficients.shape
    # Cov(B̂_ja, B̂_lb), with a row for each (a, b) and a column for each (j, l).
    by_entry = (point.root @ point.root.T).reshape(n_visits, n_columns, n_visits, n_columns)
    cov_of_b = by_entry.transpose(1, 3, 0, 2).reshape(n_columns**2, n_visits**2)
    for cells, precision, scatter in zip(
        model.cells, point.precisions, point.scatters, strict=True
    ):
        if model.reml:  # give back what fitting the means took from the residuals
            taken = cells.xx.reshape(-1, n_columns**2) @ cov_of_b
            scatter = scatter + taken.reshape(scatter.shape)
        weighted = precision @ scatter @ precision
        # Undo the asymmetry of rounding, which would pass into the information. Cholesky's
        # method reads only one triangle, so a nearly singular Σ would get a wrong df.
        weighted = (weighted + weighted.swapaxes(1, 2)) / 2
        yield weighted, cells.sizes[:, None, None] * precision


def _gradient(weighted: Array, total: Array) -> Array:
    """∂ℓ/∂Σ, flattened."""
    return (weighted - total).sum(axis=0).ravel() / 2


def curvature(model: Model, point: Point, known_means: Slope) -> Curvature:
    """The observed information of φ, allowing for the estimation of B."""
    n_matrices, n_parameters = point.parameters.shape
    size = n_matrices * n_parameters
    n_free = point.root.shape[1]
    information = np.zeros((size, size))
    cross = np.empty((size, n_free))
    sensitivity = np.empty((size, n_free, n_free))

    for g, cells in enumerate(model.cells):
        own = slice(g * n_parameters, (g + 1) * n_parameters)
        precision = point.precisions[g]
        derivatives = model.structure.derivatives(point.parameters[g])
        residual = precision @ (cells.yx - point.coefficients @ cells.xx)
        information[own, own] = known_means.observed[g]
        cross[own] = derivatives @ kronecker_sum(precision, residual) @ point.root
        _fill_sensitivity(sensitivity[own], derivatives, precision, cells.xx, point.root)

    information -= cross @ cross.T
    if model.reml:  # ½ tr ΦP_rΦP_s
        flat = sensitivity.reshape(size, -1)
        information -= flat @ flat.T / 2
    return Curvature(information, cross, sensitivity)


def _fill_sensitivity(
    target: Array, derivatives: Array, precision: Array, xx: Array, root: Array
) -> None:
    """Write each F′P_r F into ``target``, for a few r at a time to save memory."""
    n_visits = precision.shape[1]
    at_a_time = max(_CHUNK_VALUES // (precision.size + len(root) ** 2), 1)
    for start in range(0, len(derivatives), at_a_time):
        some = slice(start, start + at_a_time)
        changes = derivatives[some].reshape(-1, 1, n_visits, n_visits)  # the 1 is for the cells
        columns = precision
        if at_a_time < len(derivatives):  # a large model: skip the visits where E_r is zero
            touched = changes.any(axis=(0, 1, 2))
            columns = precision[:, :, touched]
            changes = changes[:, :, touched][..., touched]
        sandwich = columns @ changes @ columns.swapaxes(1, 2)  # A_c E_r A_c
        target[some] = root.T @ kronecker_sum(sandwich, xx) @ root
