"""Starting values by least squares, and the checks that the data can determine the model."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ..core.arrays import Array
from ..core.limits import COLLINEAR, MAX_MAGNITUDE, ROUNDING
from .failures import Cause, Failure, NoEstimate
from .likelihood import Model, inverse_root
from .structures import UNSTRUCTURED
from .subjects import Subjects, first_redundant


class LeastSquares(NamedTuple):
    """A first fit, which ignores the correlations.

    The likelihood is computed from its residuals, whose sums of squares lose no digits to a
    large mean or a large effect.
    """

    coefficients: Array  # as (visits, columns)
    residuals: Array  # NaN where the value is missing
    noise: Array  # for each visit, a residual variance so small that it counts as zero


def require_every_mean(subjects: Subjects) -> None:
    """Each group needs a value at each visit."""
    empty = np.argwhere(subjects.counts == 0)
    if len(empty):
        group, visit = empty[0].tolist()
        raise NoEstimate(Failure(Cause.EMPTY_VISIT, group, visits=(visit,)))


def least_squares(subjects: Subjects, sharing: Array) -> LeastSquares:
    """Take out the groups' means, and then regress on x, weighing each visit by its variance."""
    x, seen = subjects.x, subjects.seen
    n_groups = subjects.predictors.n_groups
    indicators = x[:, :n_groups]
    values = np.where(seen, subjects.values, 0)
    means = indicators.T @ values / subjects.counts
    centred = (values - indicators @ means) * seen
    # The variance that rounding alone could give each visit. It is never zero, so it can divide.
    noise = np.maximum(ROUNDING * abs(means).max(axis=0), 1 / MAX_MAGNITUDE) ** 2
    variances = np.sum(centred**2, axis=0) / seen.sum(axis=0) + noise

    products = np.array([x[rows].T @ x[rows] for rows in seen.T]) / variances[:, None, None]
    normal = sharing.T @ block_diag(*products) @ sharing
    redundant = first_redundant(normal)
    if redundant is not None:
        entry = int(sharing[:, redundant].argmax())  # the coefficient's first place in vec B
        visit, column = divmod(entry, x.shape[1])
        raise NoEstimate(Failure(Cause.COLLINEAR, visits=(visit,), column=column))

    root = sharing @ inverse_root(normal).T
    right_side = (centred / variances).T @ x
    vec_b = root @ (right_side.ravel() @ root)  # solves the normal equations
    coefficients = vec_b.reshape(right_side.shape)
    residuals = np.where(seen, centred - x @ coefficients.T, np.nan)
    coefficients[:, :n_groups] += means.T
    return LeastSquares(coefficients, residuals, noise + COLLINEAR * variances)


def first_parameters(model: Model, n_groups: int, noise: Array) -> Array:
    """A φ for each matrix, from the variances of the residuals."""
    starts = []
    for matrix in range(len(model.cells)):
        _require_enough_subjects(model, matrix, n_groups)
        starts.append(model.structure.start(_variances(model, matrix, noise)))
    return np.array(starts)


def owner(model: Model, matrix: int) -> int | None:
    """The group whose matrix this is, or None if it is common to all."""
    return matrix if len(model.cells) > 1 else None


def _require_enough_subjects(model: Model, matrix: int, n_groups: int) -> None:
    """Each parameter needs a subject who bears on it, and an unstructured Σ needs enough rows."""
    cells, structure = model.cells[matrix], model.structure
    group = owner(model, matrix)
    # A parameter is uninformed if it appears only in entries of Σ whose two visits no one has.
    uninformed = (structure.powers @ cells.together.ravel()) == 0
    if uninformed.any():
        parameter = np.argmax(uninformed)
        first_entry = int(np.argmax(structure.powers[parameter] > 0))
        pair = divmod(first_entry, structure.n_visits)
        raise NoEstimate(Failure(Cause.NEVER_TOGETHER, group, visits=pair))

    groups_sharing_it = n_groups // len(model.cells)  # all of them, or one
    error_df = cells.sizes.sum() - groups_sharing_it
    if structure.name == UNSTRUCTURED and error_df < structure.n_visits:
        raise NoEstimate(Failure(Cause.TOO_FEW_SUBJECTS, group))


def _variances(model: Model, matrix: int, noise: Array) -> Array:
    """The residuals' variance at each visit. It raises `NoEstimate` if one is mere ``noise``."""
    cells = model.cells[matrix]
    counts = cells.together.diagonal()
    variances = cells.yy.sum(axis=0).diagonal() / counts
    faulty = variances <= noise
    if model.structure.one_variance and not faulty.all():
        # A visit whose few values are all spent on its means can borrow the others' variance.
        columns_in_use = np.count_nonzero(cells.xx.sum(axis=0).diagonal())
        faulty &= counts > columns_in_use
    if faulty.any():
        visit = int(np.argmax(faulty))
        raise NoEstimate(Failure(Cause.NO_VARIANCE, owner(model, matrix), visits=(visit,)))
    return variances
