"""A normal population: its covariance matrix, and rows drawn from it."""

import numpy as np
from numpy.random import Generator

from ..errors import DataError
from .arrays import Array
from .limits import COLLINEAR

# A difference between Σ[j, k] and Σ[k, j], as a correlation, that rounding could have made.
_ASYMMETRY = 1e-8


def checked_cholesky(cov: Array) -> Array:
    """The lower Cholesky factor of a caller's ``cov``, which must be a covariance matrix."""
    try:
        cholesky = np.asarray(np.linalg.cholesky(cov), dtype=float)
    except np.linalg.LinAlgError:
        raise DataError("`cov` is not positive definite. Check its correlations.") from None
    deviations = np.sqrt(cov.diagonal())
    if (abs(cov - cov.T) > _ASYMMETRY * np.outer(deviations, deviations)).any():
        raise DataError("`cov` is not symmetric. Pass the covariance matrix, not a factor of it.")
    # Rounding can let a singular matrix through its factorisation.
    if (cholesky.diagonal() ** 2 <= COLLINEAR * cov.diagonal()).any():
        raise DataError(
            "`cov` is not positive definite: one variable follows exactly from the others, as a "
            "total does. Leave it out."
        )
    return cholesky


def draw_deviations(rng: Generator, size: int, cholesky: Array) -> Array:
    """Rows with means of zero."""
    return rng.standard_normal((size, len(cholesky))) @ cholesky.T


def standard_scores(deviations: Array, cholesky: Array) -> Array:
    """Each deviation over its variable's standard deviation."""
    return deviations / np.linalg.norm(cholesky, axis=1)
