"""From subjects to the general model's estimates."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers
from ..core.limits import MAX_MODEL_BYTES
from . import cells, redundancy, start, structures
from .failures import Cause, Failure, ModelSize, NoEstimate
from .inference import Inference
from .likelihood import Model
from .maximum import maximise, weakness
from .subjects import Predictors, Subjects

# A visit with more weight than this in a nearly constant combination is named as part of it.
_INVOLVED = 0.1

_BYTES_A_NUMBER = 8
_BYTES_FOR_PYTHON = 3 * 10**8  # the interpreter and its libraries, before any model


class Specification(NamedTuple):
    """The choices about Σ. Those about the means are in the subjects' predictors."""

    structure: str
    equal_cov: bool
    reml: bool = True


class FittedLaw(NamedTuple):
    """The two things from which a missing value can be predicted."""

    coefficients: Array  # B̂, as (visits, columns)
    covs: Array  # Σ̂: one matrix, or one for each group

    def cov_of(self, group: int) -> Array:
        return self.covs[group if len(self.covs) > 1 else 0]


class Fit(NamedTuple):
    """The model at its maximum."""

    specification: Specification
    estimate: FittedLaw
    parameters: Array  # φ̂, as (matrices, parameters)
    inference: Inference
    loglik: float
    aic: float
    bic: float


class Problem(NamedTuple):
    """A likelihood that is ready to be maximised, and where its sums came from."""

    model: Model
    first_fit: start.LeastSquares
    members: list[list[Integers]]  # the rows of each cell, for each matrix


def set_up(subjects: Subjects, specification: Specification) -> Problem:
    """Sort those who have a value into cells, and take their sums."""
    start.require_every_mean(subjects)
    has_value = subjects.has_value
    if specification.equal_cov:
        rows_of_matrix = [np.flatnonzero(has_value)]
    else:
        groups = range(subjects.predictors.n_groups)
        rows_of_matrix = [np.flatnonzero(has_value & (subjects.groups == g)) for g in groups]
    members = [cells.rows_by_pattern(subjects.values, rows) for rows in rows_of_matrix]
    require_room(
        subjects.n_visits,
        subjects.predictors,
        specification.structure,
        n_matrices=len(members),
        n_cells=sum(map(len, members)),
    )

    sharing = subjects.predictors.sharing(subjects.n_visits)
    first_fit = start.least_squares(subjects, sharing)
    x = subjects.x
    model = Model(
        cells=[cells.summarise(first_fit.residuals, x, own) for own in members],
        sharing=sharing,
        structure=structures.build(specification.structure, subjects.n_visits),
        reml=specification.reml,
    )
    return Problem(model, first_fit, members)


def fit(subjects: Subjects, specification: Specification) -> Fit:
    """Fit the model. It raises `NoEstimate` unless it finds an interior maximum."""
    model, first_fit, _ = set_up(subjects, specification)
    redundancy.require_new_values(subjects)
    parameters = start.first_parameters(model, subjects.predictors.n_groups, first_fit.noise)
    point, converged = maximise(model, parameters)
    if not converged:
        raise NoEstimate(_no_maximum(model, point.covs))
    # The model was fitted to the first fit's residuals, so the two sets of coefficients add.
    coefficients = first_fit.coefficients + point.coefficients
    try:
        inference = Inference(model, point, coefficients)
    except np.linalg.LinAlgError:
        raise NoEstimate(_no_maximum(model, point.covs)) from None

    # As in SAS, the restricted likelihood does not count the coefficients.
    n_parameters = point.parameters.size + (0 if model.reml else model.sharing.shape[1])
    n_subjects = np.count_nonzero(subjects.has_value)
    return Fit(
        specification=specification,
        estimate=FittedLaw(coefficients, point.covs),
        parameters=point.parameters,
        inference=inference,
        loglik=-point.deviance / 2,
        aic=point.deviance + 2 * n_parameters,
        bic=point.deviance + float(np.log(n_subjects)) * n_parameters,
    )


def require_room(
    n_visits: int, predictors: Predictors, structure: str, n_matrices: int, n_cells: int
) -> None:
    """Refuse a model whose largest arrays would pass the limit, before any is made."""
    n_shared = int(predictors.shared.sum())
    n_coefficients = n_visits * (predictors.n_columns - n_shared) + n_shared

    def bytes_needed(n_parameters: int) -> int:
        # How many numbers each kind of array holds, times an allowance for its working copies.
        sensitivities = 2 * n_parameters * n_coefficients**2
        squares = 6 * (n_parameters**2 + n_visits**4 + (n_visits * predictors.n_columns) ** 2)
        sums = 8 * n_cells * (n_visits + predictors.n_columns) ** 2
        return _BYTES_A_NUMBER * (sensitivities + squares + sums) + _BYTES_FOR_PYTHON

    n_parameters = n_matrices * structures.count_parameters(structure, n_visits)
    needed = bytes_needed(n_parameters)
    if needed > MAX_MODEL_BYTES:
        fewest_parameters = n_matrices * structures.count_parameters("cs", n_visits)
        simplest_fits = bytes_needed(fewest_parameters) <= MAX_MODEL_BYTES
        cause = Cause.TOO_LARGE if simplest_fits else Cause.ALWAYS_TOO_LARGE
        size = ModelSize(needed, n_coefficients, n_parameters, n_cells)
        raise NoEstimate(Failure(cause, size=size))


def _no_maximum(model: Model, covs: Array) -> Failure:
    """The failure of a search that ended at ``covs``, with the visits that are most to blame."""
    weakest = weakness(covs)
    visits = np.flatnonzero(abs(weakest.direction) > _INVOLVED)
    return Failure(Cause.NO_MAXIMUM, start.owner(model, weakest.matrix), tuple(visits.tolist()))
