"""Rows that have exactly a given mean and covariance."""

from zlib import crc32

import numpy as np
from numpy.random import Generator
from scipy.linalg import qr

from .arrays import Array

# Fewer rows than this may have no arrangement without a lone extreme.
_FEWEST_TO_ARRANGE = 5


def stand_in_rows(n: int, mean: Array, cholesky: Array) -> Array:
    """The n rows μ + √(n − 1) QL′, whose covariance is LL′. There must be more than variables.

    Q is drawn at random, since any regular pattern has ties, which look like filled-in values.
    """
    # The summary is the seed, so that groups which agree only in part share no value.
    summary = " ".join(f"{number:.6g}" for number in [n, *mean, *cholesky.diagonal()])
    rng = np.random.default_rng(crc32(summary.encode()))
    while True:
        rows = _orthonormal_contrasts(rng, n, len(mean)) @ (np.sqrt(n - 1) * cholesky.T)
        rows += mean
        if n < _FEWEST_TO_ARRANGE or not _has_a_lone_extreme(rows):
            return rows


def _orthonormal_contrasts(rng: Generator, n: int, n_variables: int) -> Array:
    """Q, as (n, variables): its columns sum to zero, and Q′Q = I."""
    columns = rng.standard_normal((n_variables + 1, n)).T
    columns[:, 0] = 1  # the others are made orthogonal to this one, and so sum to zero
    return qr(columns, mode="economic", overwrite_a=True)[0][:, 1:]


def _has_a_lone_extreme(rows: Array) -> bool:
    """Whether over half of some column's range lies between its end and the next value.

    Two groups with the same summary would repeat that value, and it would look like a code.
    """
    in_order = np.sort(rows, axis=0)
    gaps = np.maximum(in_order[1] - in_order[0], in_order[-1] - in_order[-2])
    return bool((gaps > (in_order[-1] - in_order[0]) / 2).any())
