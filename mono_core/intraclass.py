"""Tests of parallel profiles, when all variances are equal and all correlations too.

These are Koizumi and Seo's procedures (chapter 10). They compare the shapes of the mean profiles,
so a constant difference between groups is not detected. Each group needs only one complete row,
and unequal patterns lose no rows.
"""

from collections.abc import Hashable

from . import analysis
from .analysis import Procedure
from .core.limits import DRAWS
from .core.parallel import Workers
from .data.study import as_study
from .data.tables import Columns, Data, Group
from .nulls.runner import Seed, Simulation
from .report.results import Result
from .report.simultaneous import Comparisons, TSquaredResult
from .text.docstrings import documented

__all__ = ["compare", "k_sample", "one_sample", "two_sample"]


@documented
def one_sample(
    data: Data, *, columns: Columns = None, check_values: bool = True, method: str = "exact"
) -> TSquaredResult:
    """Test that the profile is flat: that every variable has the same mean.

    It assumes independent normal rows with equal variances and equal correlations (sphericity is
    enough), and monotone dropout completely at random. See chapter 10, and Koizumi and Seo.

    Args:
        $sample
        $columns
        $check_values
        method: "exact" or "f". Here both are the exact F.

    Returns:
        A `TSquaredResult`. Its ``estimate`` and intervals are for each variable minus the first,
        and its ``gamma2`` estimates σ²(1 − ρ).

    Raises:
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
        DataError: If a column is not numeric, a group has no complete row, or the subjects' changes
            do not vary.
        $bad_option

    Example:
        >>> treated = mc.datasets.load("polyps").query("group == 'sulindac'")
        >>> mc.intraclass.one_sample(np.log(treated.iloc[:, 1:])).estimate.index.tolist()
        ['month3 - baseline', 'month12 - baseline']
    """
    study = as_study(data, None, columns, check_values=check_values)
    # Only contrasts are tested, so any constant stands for the flat profile.
    return analysis.one_sample(study, 0, Procedure("intraclass", method))


@documented
def two_sample(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> TSquaredResult:
    """Test that two groups have parallel profiles.

    It assumes independent normal rows with equal variances and equal correlations (sphericity is
    enough), the same in all groups, and monotone dropout completely at random. See chapter 10, and
    Koizumi and Seo.

    Args:
        $data
        $group
        $columns
        $check_values
        method: "exact" or "f". Here both are the exact F.

    Returns:
        A `TSquaredResult`. Its ``estimate`` and intervals are for the first group minus the second,
        in each variable's change from the first variable.

    Raises:
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
        DataError: If a column is not numeric, a group has no complete row, or the subjects' changes
            do not vary.
        $bad_option

    Example:
        >>> mc.intraclass.two_sample(mc.datasets.load("polyps"), "group").null
        <Null distribution: 2 x F(2, 38)>
    """
    study = as_study(data, group, columns, needs_groups=True, check_values=check_values)
    return analysis.two_sample(study, Procedure("intraclass", method))


@documented
def k_sample(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> Result:
    """Test that all groups have parallel profiles. On complete data it is the split-plot F test.

    It assumes independent normal rows with equal variances and equal correlations (sphericity is
    enough), the same in all groups, and monotone dropout completely at random. See chapter 10, and
    Koizumi and Seo.

    Args:
        $data
        $group
        $columns
        $check_values
        method: "exact" or "f", which are both the exact F; or "chi2", its large-sample limit.

    Returns:
        A `Result`, whose ``statistic`` is F.

    Raises:
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
        DataError: If a column is not numeric, a group has no complete row, or the subjects' changes
            do not vary.
        $bad_option

    Example:
        >>> mc.intraclass.k_sample(mc.datasets.load("iris"), "group").null
        <Null distribution: F(6, 441)>
    """
    return analysis.k_sample(
        as_study(data, group, columns, needs_groups=True, check_values=check_values),
        Procedure("intraclass", method),
    )


@documented
def compare(
    data: Data,
    group: Group = None,
    *,
    control: Hashable | None = None,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Comparisons:
    """Find which groups' profiles are not parallel: among all pairs, or against a control.

    It assumes independent normal rows with equal variances and equal correlations (sphericity is
    enough), the same in all groups, and monotone dropout completely at random. See chapter 10, and
    Koizumi and Seo.

    Args:
        $data
        $group
        $control
        $columns
        $check_values
        method: "exact" refers each pair's T² to the simulated law of the largest. "f", which is the
            paper's method, and "bonferroni" both apply Bonferroni's bound to each pair's exact F.
        $simulation

    Returns:
        The `Comparisons`, with a ``table`` of adjusted p-values, and intervals that hold for all
        the pairs at once.

    Raises:
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
        DataError: If a column is not numeric, a group has no complete row, or the subjects' changes
            do not vary.
        $bad_option

    Example:
        >>> mc.intraclass.compare(mc.datasets.load("iris"), "group", method="f").null
        <Null distribution: 3 x F(3, 441), with Bonferroni's bound for 3 pairs>
    """
    study = as_study(data, group, columns, needs_groups=True, check_values=check_values)
    procedure = Procedure("intraclass", method, Simulation(draws, rng, workers))
    return analysis.compare(study, control, procedure)
