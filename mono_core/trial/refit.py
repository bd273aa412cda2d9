"""The fit without a few of the subjects, for the jackknife (chapter 15).

It gives what `fit` would give for the others, but sooner. It starts from the full fit and keeps
its information, takes those subjects out of their cells' sums, and leaves alone any group that
cannot have changed. So its time does not grow with the number of subjects.
"""

import numpy as np

from ..core.arrays import Array, Integers
from ..mixed.cells import Cells, kronecker_sum
from ..mixed.failures import NoEstimate
from ..mixed.fit import Fit, FittedLaw, Specification, fit, set_up
from ..mixed.likelihood import Model, curvature, evaluate, inverse_root, slope
from ..mixed.maximum import maximise, polish
from ..mixed.subjects import EVERY_GROUP, Subjects, first_redundant

# Every two visits need this many subjects for each coefficient of a visit, for one more or less
# to leave the information nearly as it was. With fewer, a parameter might be left undetermined.
_AMPLE = 2


def fit_afresh(subjects: Subjects, specification: Specification, left_out: Integers) -> FittedLaw:
    """The estimate without these subjects, by `fit` itself. It may raise `NoEstimate`."""
    try:
        return fit(subjects.without(left_out).dropping_idle_columns(), specification).estimate
    except NoEstimate as error:
        raise NoEstimate(error.failure._replace(left_out=tuple(left_out.tolist()))) from None


class Refitter:
    """Refits a model, each time without some subjects of one group."""

    def __init__(self, subjects: Subjects, full: Fit) -> None:
        self._subjects = subjects
        self._has_value = subjects.has_value
        self._specification = full.specification
        self._full = full.estimate

        has_common_column = (subjects.predictors.group == EVERY_GROUP).any()
        # If the groups share no parameter, leaving out a subject changes only their own group's.
        self._groups_are_apart = not (full.specification.equal_cov or has_common_column)
        if self._groups_are_apart:
            self._members = [
                np.flatnonzero(subjects.groups == group)
                for group in range(subjects.predictors.n_groups)
            ]
            self._parts = [
                _Part(subjects.alone(group), full.specification, full.parameters[[group]])
                for group in range(subjects.predictors.n_groups)
            ]
        else:
            self._parts = [_Part(subjects, full.specification, full.parameters)]

    def without(self, left_out: Integers) -> FittedLaw:
        """The estimate from the other subjects. It raises `NoEstimate` if there is none."""
        with_a_value = left_out[self._has_value[left_out]]
        if not len(with_a_value):
            return self._full
        if self._groups_are_apart:
            group = int(self._subjects.groups[left_out[0]])
            places_in_group = self._members[group].searchsorted(with_a_value)
            own = self._parts[group].refit(places_in_group)
            estimate = None if own is None else self._with_new_group(group, own)
        else:
            estimate = self._parts[0].refit(with_a_value)
        # A fit from the beginning either does better, or says what is wrong.
        return estimate or fit_afresh(self._subjects, self._specification, left_out)

    def _with_new_group(self, group: int, own: FittedLaw) -> FittedLaw:
        """The full estimate, with one group's part replaced by its ``own`` refit."""
        coefficients = self._full.coefficients.copy()
        covs = self._full.covs.copy()
        coefficients[:, self._subjects.predictors.group == group] = own.coefficients
        covs[group] = own.covs[0]
        return FittedLaw(coefficients, covs)


class _Part:
    """Subjects whose parameters depend on no one else: one group, or the whole trial."""

    def __init__(self, subjects: Subjects, specification: Specification, start: Array) -> None:
        self._model, self._first_fit, members = set_up(subjects, specification)
        self._cell_of = {
            row: (matrix, cell)
            for matrix, cells in enumerate(members)
            for cell, rows in enumerate(cells)
            for row in rows.tolist()
        }
        self._start = start
        self._x = subjects.x
        self._y = np.nan_to_num(self._first_fit.residuals)
        point = evaluate(self._model, start)
        information = curvature(self._model, point, slope(self._model, point)).information
        root = inverse_root(information)
        self._inverse_information = root.T @ root
        n_by_visit = np.count_nonzero(~subjects.predictors.shared)
        self._ample = _AMPLE * (subjects.n_visits + n_by_visit)

    def refit(self, left_out: Integers) -> FittedLaw | None:
        """The estimate without some subjects who have a value, or None if it is not found here."""
        cells = self._cells_without(left_out)
        model = self._model._replace(cells=cells)
        if _has_redundant_column(model):
            return None
        point = None
        if all(own.together.min() >= self._ample for own in cells):
            point = polish(model, self._start, self._inverse_information)
        if point is None:
            point, converged = maximise(model, self._start)
            if not converged:
                return None
        return FittedLaw(self._first_fit.coefficients + point.coefficients, point.covs)

    def _cells_without(self, left_out: Integers) -> list[Cells]:
        """A copy of each matrix's cells, with these subjects taken out of the sums."""
        cells = [Cells._make(array.copy() for array in own) for own in self._model.cells]
        for row in left_out.tolist():
            matrix, cell = self._cell_of[row]
            x, y = self._x[row], self._y[row]
            cells[matrix].sizes[cell] -= 1
            cells[matrix].xx[cell] -= np.outer(x, x)
            cells[matrix].yx[cell] -= np.outer(y, x)
            cells[matrix].yy[cell] -= np.outer(y, y)
        return cells


def _has_redundant_column(model: Model) -> bool:
    """Whether some coefficient is undetermined, as when a level has lost its only subject."""
    identity = np.eye(model.structure.n_visits)
    # The normal equations as they would be if Σ were the identity.
    products = sum(kronecker_sum(own.seen[:, None] * identity, own.xx) for own in model.cells)
    return first_redundant(model.sharing.T @ products @ model.sharing) is not None
