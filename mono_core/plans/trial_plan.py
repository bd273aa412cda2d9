"""The arguments of `simulate_trial` and `trial_power`: each is given once, or for each group."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..core import normal
from ..core.arrays import Array
from ..core.leaving import draw_absences
from ..core.limits import check_groups, check_variables
from ..core.validation import whole_number
from ..data import visits
from ..data.arguments import Matrix, Vector, finite, require_labels, vector
from ..data.other_libraries import as_pandas
from ..data.tables import has_labels
from ..errors import DataError, warn
from ..text.messages import listing, quote
from . import population

ByGroup = ArrayLike | Mapping[Hashable, ArrayLike]


class Arm(NamedTuple):
    """The population from which one group is drawn."""

    size: int
    mean: Array  # at each visit
    cholesky: Array  # of its covariance matrix
    leaving: Array  # the chance of leaving before each visit after the first
    slope: float  # added to the log odds of leaving, for each SD of the previous value

    def draw(self, rng: Generator, size: int) -> Array:
        """Subjects by visits, with NaN after a subject has left."""
        deviations = normal.draw_deviations(rng, size, self.cholesky)
        scores = normal.standard_scores(deviations, self.cholesky)
        absent = draw_absences(rng, scores, self.leaving, self.slope)
        return np.where(absent, np.nan, self.mean + deviations)


class TrialPlan(NamedTuple):
    """The trial that is to be simulated."""

    groups: list[Hashable]
    columns: list[Hashable]  # the visits, in time order
    arms: list[Arm]  # one for each group


def plan(sizes: Vector, mean: Matrix, cov: Matrix, leaving: Matrix, slope: Vector) -> TrialPlan:
    """Check the arguments, and align them by the groups' and the visits' labels."""
    groups, counts = _sizes(sizes, mean)
    means = _for_each_group(mean, groups, "mean", ndim=1)
    covs = _for_each_group(cov, groups, "cov", ndim=2)
    chances = _for_each_group(leaving, groups, "leaving", ndim=1)
    slopes = vector(slope, groups, "slope")

    n_visits = len(np.atleast_2d(finite(covs[0], "cov")))
    check_variables(n_visits)
    columns: list[Hashable] | None = None
    arms = []
    for g, size in enumerate(counts):
        table, cholesky = population.population(means[g], covs[g], n_visits, n_groups=1)
        if has_labels(table.columns):
            columns = _same_visits(columns, list(table.columns))
        later = range(1, n_visits) if columns is None else columns[1:]
        own_leaving = _chances(chances[g], later)
        arms.append(Arm(size, table.to_numpy()[0], cholesky, own_leaving, float(slopes[g])))

    if columns is None:
        columns = [f"x{j + 1}" for j in range(n_visits)]
    if "group" in columns:
        raise DataError("A visit is called 'group', as the column of groups is. Rename it.")
    return TrialPlan(groups, columns, arms)


def require_one_control(trial: TrialPlan, mean: Matrix) -> None:
    """The first arm is the control, so ``sizes`` and ``mean`` must start with the same one."""
    listed = population.as_table(mean, "mean").index
    if has_labels(listed) and set(listed) == set(trial.groups) and listed[0] != trial.groups[0]:
        raise DataError(
            f"`sizes` starts with {quote(trial.groups[0])} and `mean` with {quote(listed[0])}. The "
            "first arm is the control: put it first in both."
        )


def _sizes(sizes: Vector, mean: Matrix) -> tuple[list[Hashable], list[int]]:
    """The groups' labels, from ``sizes`` or else from the rows of ``mean``, and their sizes."""
    if isinstance(sizes, Mapping | pd.Series):
        groups = list(sizes.keys())
        counts = [sizes[group] for group in groups]
    else:
        counts = np.atleast_1d(sizes).tolist()
        rows = population.as_table(mean, "mean").index
        if np.ndim(sizes) == 0:
            counts = [counts[0]] * len(rows)  # one size serves every group
        groups = list(rows) if len(rows) == len(counts) else list(range(len(counts)))
    if not counts:
        raise DataError("`sizes` is empty. Give a number of subjects for each group.")
    check_groups(len(counts))
    return groups, [whole_number(count, "sizes", 1) for count in counts]


def _for_each_group(
    value: Matrix, groups: list[Hashable], argument: str, ndim: int
) -> list[Matrix]:
    """One entry for each group, where a single entry has ``ndim`` dimensions at most."""
    if not isinstance(value, list | tuple):
        value = as_pandas(value)
    if isinstance(value, pd.DataFrame) and ndim == 1:
        if len(value) == 1:
            return [value.iloc[0]] * len(groups)
        rows = dict(value.iterrows())
        value = rows if has_labels(value.index) else list(rows.values())

    if isinstance(value, Mapping | pd.Series):
        keys = list(value.keys())
        holds_numbers = all(np.isscalar(value[key]) for key in keys)
        if holds_numbers and set(keys) != set(groups):  # then its labels are the visits'
            _notice_labels_of_groups(keys, groups, argument)
            return [value] * len(groups)
        require_labels(keys, groups, argument)
        return [value[group] for group in groups]

    if not _is_nested(value, ndim):
        return [value] * len(groups)
    if len(value) not in (1, len(groups)):
        raise DataError(
            f"`{argument}` has {len(value)} entries, and there are {len(groups)} groups. Give "
            "one for all the groups, or one for each."
        )
    return list(value) * len(groups) if len(value) == 1 else list(value)


def _notice_labels_of_groups(keys: list[Hashable], groups: list[Hashable], argument: str) -> None:
    """As many labels as there are groups, which say nothing of time, may be meant as theirs."""
    groups_are_unnamed = groups == list(range(len(groups)))
    if groups_are_unnamed and len(keys) == len(groups) > 1 and not visits.time_order(keys):
        warn(
            f"The labels of `{argument}`, {listing(keys)}, are taken for visits, and the groups "
            "are alike in it. If they are the groups, give `sizes` as a dict with those labels."
        )


def _is_nested(value: Matrix, ndim: int) -> bool:
    """Whether it is a list of things that have ``ndim`` dimensions themselves."""
    if not isinstance(value, list | tuple | np.ndarray) or not np.iterable(value):
        return False
    return any(isinstance(entry, Mapping) or np.ndim(entry) >= ndim for entry in value)


def _same_visits(earlier: list[Hashable] | None, columns: list[Hashable]) -> list[Hashable]:
    """A group's ``columns``, which must be those of any ``earlier`` group that had labels."""
    if earlier is not None and earlier != columns:
        raise DataError(
            f"One group has the visits {earlier}, and another {columns}. Give every group the "
            "same visits, in time order."
        )
    return columns


def _chances(leaving: Vector, later_visits: Sequence[Hashable]) -> Array:
    """One group's ``leaving``, as a chance for each visit after the first."""
    if np.shape(leaving) == (1,) and isinstance(leaving, list | tuple | np.ndarray):
        leaving = leaving[0]
    try:
        chances = vector(leaving, later_visits, "leaving")
    except DataError as error:
        raise DataError(
            f"{error} It is one chance, or one for each visit after the first. For a chance in "
            "each group, pass a dict by group, or a row for each, as in [[0.1], [0.3]]."
        ) from None
    if ((chances < 0) | (chances > 1)).any():
        raise DataError("`leaving` holds chances, which must be between 0 and 1.")
    return chances
