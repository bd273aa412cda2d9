"""The hypotheses about the means and the covariates, as weights on vec B (chapter 13).

Each has the form MBN′ = 0, where M weighs the visits and N the columns of x. Its weights are
M ⊗ N. A hypothesis that does not apply, such as equal means in one group, has no rows.
"""

import numpy as np
from scipy.linalg import helmert

from ..core.arrays import Array, Mask
from .subjects import Subjects

PROFILE_TESTS = ("equal", "parallel", "level", "flat")


def combination(
    subjects: Subjects, over_groups: Array, over_visits: Array, covariates: Array | None = None
) -> Array:
    """One combination of the groups' means at some ``covariates``, for each row of ``over_visits``.

    By default they are the mean of those who have a value, which is zero, since they are centred.
    """
    if covariates is None:
        covariates = np.zeros(subjects.covariates.shape[1])
    return np.kron(over_visits, over_groups @ subjects.predictors.in_each_group(covariates))


def coefficient(subjects: Subjects, visit: int, column: int) -> Array:
    """The one entry of B that belongs to a visit and a column of x."""
    weights = np.zeros((subjects.n_visits, subjects.predictors.n_columns))
    weights[visit, column] = 1
    return weights.ravel()


def about_profiles(subjects: Subjects) -> dict[str, Array]:
    """The hypotheses of profile analysis, under the names in `PROFILE_TESTS`."""
    n_visits, n_groups = subjects.n_visits, subjects.predictors.n_groups
    each_visit = np.eye(n_visits)
    changes = helmert(n_visits)  # n − 1 contrasts, which are all zero just if n things are equal
    all_visits = np.ones((1, n_visits))

    each_group = np.eye(n_groups, subjects.predictors.n_columns)
    between_groups = helmert(n_groups) @ each_group
    sizes = np.bincount(subjects.groups[subjects.has_value])
    all_groups = sizes[None] @ each_group
    return {
        "equal": np.kron(each_visit, between_groups),
        "parallel": np.kron(changes, between_groups),
        "level": np.kron(all_visits, between_groups),
        "flat": np.kron(changes, all_groups),
    }


def no_effect(subjects: Subjects, columns: Mask) -> Array:
    """That these columns of x, which are one covariate's, have no effect at any visit."""
    each_visit = np.eye(subjects.n_visits)
    if subjects.predictors.shared[columns].all():
        each_visit = each_visit[:1]  # the other visits have the same coefficient
    return np.kron(each_visit, np.eye(len(columns))[columns & subjects.predictors.has_coefficient])


def equal_slopes(subjects: Subjects, columns: Mask) -> Array:
    """That one covariate, whose columns come group by group, has the same slopes in all."""
    n_groups = subjects.predictors.n_groups
    slopes = np.eye(len(columns))[columns]
    between_groups = np.kron(helmert(n_groups), np.eye(len(slopes) // n_groups))
    return np.kron(np.eye(subjects.n_visits), between_groups @ slopes)
