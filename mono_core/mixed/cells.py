"""Subjects with one pattern of missing values, and their sufficient statistics."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers


class Cells(NamedTuple):
    """Subjects who share a covariance matrix, sorted into cells by the visits they attended.

    Every array has the cells on its first axis. Missing values count as zeros.
    """

    sizes: Integers  # n_c
    seen: Array  # 1 at each visit attended, else 0
    xx: Array  # Sxx_c, as (cells, columns, columns)
    yx: Array  # Syx_c, as (cells, visits, columns)
    yy: Array  # Syy_c, as (cells, visits, visits)

    @property
    def together(self) -> Array:
        """How many subjects attended both of two visits, as visits by visits."""
        return (self.seen.T * self.sizes) @ self.seen


def rows_by_pattern(values: Array, rows: Integers) -> list[Integers]:
    """Split ``rows`` into lists of those that attended the same visits."""
    patterns = np.packbits(np.isnan(values[rows]), axis=1)  # 8 visits a byte, to sort quickly
    order = np.lexsort(patterns.T)
    rows, patterns = rows[order], patterns[order]
    differs_from_next = (patterns[1:] != patterns[:-1]).any(axis=1)
    starts = np.flatnonzero(differs_from_next) + 1
    edges = [0, *starts.tolist(), len(rows)]
    return [rows[start:stop] for start, stop in pairwise(edges)]


def summarise(values: Array, x: Array, members: list[Integers]) -> Cells:
    """One pass over the ``members`` of each cell. Nothing later depends on their number."""
    missing = np.isnan(values)
    y_and_x = np.hstack([np.where(missing, 0, values), x])
    products = np.array([y_and_x[rows].T @ y_and_x[rows] for rows in members])
    n_visits = values.shape[1]
    of_y = slice(None, n_visits)
    of_x = slice(n_visits, None)
    first_members = [rows[0] for rows in members]
    return Cells(
        sizes=np.array([len(rows) for rows in members]),
        seen=1.0 - missing[first_members],
        xx=products[:, of_x, of_x].copy(),
        yx=products[:, of_y, of_x],
        yy=products[:, of_y, of_y],
    )


def kronecker_sum(left: Array, right: Array) -> Array:
    """Σ_c left_c ⊗ right_c, by one matrix product.

    ``left`` is (cells, i, j) and ``right`` is (cells, k, m), so the result is (i × k, j × m).
    Any earlier axes of ``left`` are kept, to give a stack of such sums.
    """
    *stack, n_cells, i, j = left.shape
    _, k, m = right.shape
    flat_left = left.reshape(*stack, n_cells, i * j).swapaxes(-1, -2)
    flat_right = right.reshape(n_cells, k * m)
    # Every entry of left times every entry of right, summed over the cells.
    products = (flat_left @ flat_right).reshape(*stack, i, j, k, m)
    in_kronecker_order = products.swapaxes(-2, -3)  # as (i, k, j, m)
    return in_kronecker_order.reshape(*stack, i * k, j * m)


def invert_where_seen(seen: Array, cov: Array) -> tuple[Array, Array]:
    """For each cell, A_c and log|Σ on c|. A_c is the inverse of Σ on c, padded with zeros.

    It works with the correlations, so that the units of the visits cannot matter.
    """
    deviations = np.sqrt(cov.diagonal())
    products = deviations[:, None] * deviations
    both_seen = seen[:, :, None] * seen[:, None, :]
    # Padding with the identity changes neither the determinant nor the seen part of the inverse.
    padded = np.where(both_seen, cov / products, np.eye(len(cov)))
    log_determinants = np.linalg.slogdet(padded)[1] + 2 * seen @ np.log(deviations)
    return np.linalg.inv(padded) * both_seen / products, log_determinants
