"""Refuse a singular covariance matrix that rounding has let through its factorisation."""

from ..errors import DataError
from .arrays import Array
from .limits import COLLINEAR


def require_definite(cholesky: Array) -> None:
    """Each variable must have some variance that those before it do not explain."""
    variances = (cholesky**2).sum(axis=1)
    if (cholesky.diagonal() ** 2 <= COLLINEAR * variances).any():
        raise DataError(
            "`cov` is not positive definite: one variable follows exactly from the others, as a "
            "total does. Leave it out."
        )
