"""A regression without each subject in turn, from one fit (chapter 15).

Let G = (Z′Z)⁻¹, and let subject i have the row z_i, the residual e_i and the leverage
h_i = z_i′Gz_i. Without that subject, the coefficients b become

    b − G z_i e_i / (1 − h_i)

Any leading axes of the arrays are separate trials, so a simulation does thousands at once.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers
from ..core.limits import COLLINEAR
from ..core.products import einsum
from .jackknife import Lots

# How many numbers the matrices of one batch of lots may hold.
_BATCH_VALUES = 2**22


class Regressions(NamedTuple):
    """One regression in each repeat. The first repeat leaves no one out."""

    coefficients: Array  # as (..., repeats, columns)
    # As (..., repeats): near 0 if the repeat hardly determines the coefficients, or leaves hardly
    # any residual. It is the smaller of 1 − h_i and the share of the residual squares that remain.
    margins: Array


class _Changes(NamedTuple):
    """What leaving out each lot does, where Z = QR has been made orthonormal."""

    steps: Array  # R times the fall in the coefficients
    falls: Array  # in the residual sum of squares
    slack: Array  # 1 − h_i, or its like for a lot


def regress(z: Array, y: Array, lots: Lots | None = None) -> Regressions:
    """Least squares of ``y`` on ``z``, and again without each lot; by default, each row.

    A row of zeros takes no part. If a repeat leaves a coefficient undetermined, it keeps its value.
    """
    # With Z = QR, a leverage is the squared length of a row of Q, and G z_i is R⁻¹ q_i.
    q, r = np.linalg.qr(z)
    to_coefficients = np.linalg.inv(r).swapaxes(-1, -2)
    projection = y[..., None, :] @ q
    residuals = y - (projection @ q.swapaxes(-1, -2))[..., 0, :]

    if lots is None:
        changes = _without_each_row(q, residuals)
    elif lots.are_single:
        rows = lots.padded[:, 0]
        changes = _without_each_row(q[rows], residuals[rows])
    else:
        changes = _without_each_lot(q, residuals, lots.padded)

    coefficients = np.concatenate([projection, projection - changes.steps], axis=-2)
    squares = np.sum(residuals**2, axis=-1, keepdims=True)
    remaining = 1 - changes.falls / np.maximum(squares, np.finfo(float).tiny)
    margins = np.concatenate([np.ones_like(squares), np.minimum(changes.slack, remaining)], axis=-1)
    return Regressions(coefficients @ to_coefficients, margins)


def _without_each_row(q: Array, residuals: Array) -> _Changes:
    slack = 1 - einsum("...k,...k->...", q, q)
    # A row with a leverage of 1 has a coefficient to itself, so no other changes without it.
    ratios = np.divide(residuals, slack, out=np.zeros_like(slack), where=slack > COLLINEAR)
    return _Changes(q * ratios[..., None], residuals * ratios, slack)


def _without_each_lot(q: Array, residuals: Array, members: Integers) -> _Changes:
    """``members`` is as in `Lots.padded`. The lots are taken in batches, to save memory."""
    n_columns = q.shape[1]
    # A short lot is padded with −1, which finds a row of zeros.
    q = np.vstack([q, np.zeros(n_columns)])
    residuals = np.append(residuals, 0)
    n_batches = 1 + len(members) * n_columns**2 // _BATCH_VALUES
    steps, falls, slack = [], [], []
    for rows in np.array_split(members, n_batches):
        own_q, own_residuals = q[rows], residuals[rows, None]
        step = _downdate(own_q, own_residuals)
        prediction_errors = own_residuals + own_q @ step  # of the lot, by the others' fit
        steps.append(step[..., 0])
        falls.append(np.sum(own_residuals * prediction_errors, axis=(1, 2)))
        slack.append(np.linalg.det(_products_of_the_rest(own_q)))  # for a lot of one, 1 − h_i
    return _Changes(np.concatenate(steps), np.concatenate(falls), np.concatenate(slack))


def _products_of_the_rest(own_q: Array) -> Array:
    """Q′Q without some rows. With them, it is the identity."""
    return np.eye(own_q.shape[-1]) - own_q.swapaxes(-1, -2) @ own_q


def _downdate(own_q: Array, own_residuals: Array) -> Array:
    """R times the fall in the coefficients, without the rows that have these q and residuals.

    It leaves alone whatever the remaining rows do not determine.
    """
    values, vectors = np.linalg.eigh(_products_of_the_rest(own_q))
    reciprocals = np.divide(1, values, out=np.zeros_like(values), where=values > COLLINEAR)
    pseudo_inverse = (vectors * reciprocals[..., None, :]) @ vectors.swapaxes(-1, -2)
    return pseudo_inverse @ (own_q.swapaxes(-1, -2) @ own_residuals)


class Solver:
    """Least squares on the same ``z``, for values that differ from one repeat to the next."""

    def __init__(self, z: Array) -> None:
        self._q, r = np.linalg.qr(z)
        self._inverse = np.linalg.inv(r)

    def coefficients(self, y: Array, left_out: Integers) -> Array:
        """Those of ``y``, which may have several columns, without the rows ``left_out``."""
        projection = self._q.T @ y
        own_q = self._q[left_out]
        step = _downdate(own_q, y[left_out] - own_q @ projection)
        return self._inverse @ (projection - step)


def means(values: Array, lots: Lots | None = None) -> Array:
    """The mean row of ``values``, and again without each lot, as (..., repeats, columns)."""
    n_rows = values.shape[-2]
    total = values.sum(axis=-2, keepdims=True)
    if lots is None:
        without = (total - values) / (n_rows - 1)
    else:
        sums = np.vstack([values, np.zeros(values.shape[1])])[lots.padded].sum(axis=1)
        without = (total - sums) / (n_rows - np.sum(lots.padded >= 0, axis=1, keepdims=True))
    return np.concatenate([total / n_rows, without], axis=-2)
