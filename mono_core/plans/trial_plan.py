"""The arguments of `simulate_trial` and `trial_power`: each is given once, or for each group."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import logit

from ..core import normal
from ..core.arrays import Array
from ..core.leaving import draw_absences, log_odds_for, retention_of
from ..core.limits import check_groups, check_variables
from ..core.validation import whole_number
from ..data import visits
from ..data.arguments import Matrix, Vector, finite, require_labels, vector
from ..data.other_libraries import as_pandas
from ..data.tables import has_labels
from ..errors import DataError
from ..text.messages import listing, quote
from . import population
from .retention import aligned_shares, require_everyone_at_first

ByGroup = ArrayLike | Mapping[Hashable, ArrayLike]

# The most values in one simulated trial.
_MOST_VALUES = 10**8


class Arm(NamedTuple):
    """The population from which one group is drawn."""

    size: int
    mean: Array  # at each visit
    cholesky: Array  # of its covariance matrix
    log_odds: Array  # of leaving before each visit after the first, if the last value was its mean
    slope: float  # added to the log odds of leaving, for each SD of the previous value

    @property
    def retention(self) -> Array:
        """The share who are still present at each visit."""
        return retention_of(self.log_odds, self.slope, self.cholesky)

    def draw(self, rng: Generator, size: int) -> Array:
        """Subjects by visits, with NaN after a subject has left."""
        deviations = normal.draw_deviations(rng, size, self.cholesky)
        scores = normal.standard_scores(deviations, self.cholesky)
        absent = draw_absences(rng, scores, self.log_odds, self.slope)
        return np.where(absent, np.nan, self.mean + deviations)


class TrialPlan(NamedTuple):
    """The trial that is to be simulated."""

    groups: list[Hashable]
    columns: list[Hashable]  # the visits, in time order
    arms: list[Arm]  # one for each group


def plan(
    sizes: Vector, mean: Matrix, cov: Matrix, leaving: Matrix, retention: Matrix, slope: Vector
) -> TrialPlan:
    """Check the arguments, and align them by the groups' and the visits' labels."""
    if (leaving is None) == (retention is None):
        raise DataError(
            "Give `retention` or `leaving`, but not both. `retention` is the share of subjects "
            "still present at each visit, as in retention=(1, 0.9, 0.8)."
        )
    groups, counts = _sizes(sizes, mean)
    means = _for_each_group(mean, groups, "mean", ndim=1)
    covs = _for_each_group(cov, groups, "cov", ndim=2)
    chances = _for_each_group(leaving, groups, "leaving", ndim=1)
    retentions = _for_each_group(retention, groups, "retention", ndim=1)
    slopes = vector(slope, groups, "slope").tolist()

    n_visits = len(np.atleast_2d(finite(covs[0], "cov")))
    check_variables(n_visits)
    check_trial_size(sum(counts), n_visits)
    columns: list[Hashable] | None = None
    arms = []
    for g, size in enumerate(counts):
        kept = None if retention is None else _retention(retentions[g], n_visits)
        table, cholesky = population.population(means[g], covs[g], n_visits, 1, retention=kept)
        if has_labels(table.columns):
            columns = _same_visits(columns, list(table.columns))
        if kept is None:
            later = range(1, n_visits) if columns is None else columns[1:]
            log_odds = logit(_chances(chances[g], later))
        else:
            shares = aligned_shares(kept, table)
            require_everyone_at_first(shares)
            log_odds = log_odds_for(shares[0], slopes[g], cholesky)
        arms.append(Arm(size, table.to_numpy()[0], cholesky, log_odds, slopes[g]))

    if columns is None:
        columns = [f"x{j + 1}" for j in range(n_visits)]
    if "group" in columns:
        raise DataError("A visit is called 'group', as the column of groups is. Rename it.")
    return TrialPlan(groups, columns, arms)


def check_trial_size(n_subjects: int, n_visits: int) -> None:
    """Refuse a simulated trial with more values than the limit."""
    if n_subjects * n_visits > _MOST_VALUES:
        raise DataError(
            f"A trial of {n_subjects:,} subjects and {n_visits} visits has "
            f"{n_subjects * n_visits:,} values, and the limit is {_MOST_VALUES:,}. Simulate at "
            f"most {_MOST_VALUES // n_visits:,} subjects in all."
        )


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
            _refuse_labels_of_groups(keys, groups, argument)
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


def _refuse_labels_of_groups(keys: list[Hashable], groups: list[Hashable], argument: str) -> None:
    """As many labels as there are groups, which say nothing of time, may be meant as theirs."""
    groups_are_unnamed = groups == list(range(len(groups)))
    if groups_are_unnamed and len(keys) == len(groups) > 1 and not visits.time_order(keys):
        raise DataError(
            f"The labels of `{argument}`, {listing(keys)}, could be the groups or the visits. If "
            "they are the groups, give `sizes` as a dict with those labels, or in trial_size "
            f"`mean`. If they are the visits, put it in a list, as {argument}=[{argument}]."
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


def _retention(retention: Vector, n_visits: int) -> pd.DataFrame:
    """One group's ``retention``, as a table of one row."""
    kept = population.as_table(retention, "retention")
    if kept.shape != (1, n_visits):
        raise DataError(
            f"`retention` needs a share for each of the {n_visits} visits, and has {kept.size}. "
            "Start with 1, for the first visit or baseline, as in (1, 0.9, 0.8)."
        )
    return kept


def _chances(leaving: Vector, later_visits: Sequence[Hashable]) -> Array:
    """One group's ``leaving``, as a chance for each visit after the first."""
    if np.shape(leaving) == (1,) and isinstance(leaving, list | tuple | np.ndarray):
        leaving = leaving[0]
    try:
        chances = vector(leaving, later_visits, "leaving")
    except DataError as error:
        raise DataError(
            f"{error} It is one chance, or one for each visit after the first. For a chance in "
            "each group, pass a dict by group, or a row for each, as in [[0.1], [0.3]]. For the "
            "share still present at each visit, use `retention=` instead."
        ) from None
    if ((chances < 0) | (chances > 1)).any():
        raise DataError("`leaving` holds chances, which must be between 0 and 1.")
    return chances
