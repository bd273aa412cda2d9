"""Estimates and tests for mean vectors when the covariance matrix is arbitrary."""

from collections.abc import Hashable

from . import analysis
from .analysis import Procedure
from .core.limits import DRAWS
from .core.parallel import Workers
from .core.question import UNSTRUCTURED, chosen_statistic
from .data.arguments import Vector, Weights
from .data.study import as_study
from .data.tables import Columns, Data, Group
from .nulls.runner import Seed, Simulation
from .report.estimates import Estimates
from .report.pattern import Pattern
from .report.results import Result, StepDownResult
from .report.simultaneous import Comparisons, TSquaredResult
from .text.docstrings import documented


@documented
def pattern(
    data: Data, group: Group = None, *, columns: Columns = None, check_values: bool = True
) -> Pattern:
    """Find the pattern of monotone data: who was seen for how long (chapter 1).

    Args:
        $data
        $group
        $columns
        $check_values

    Returns:
        A `Pattern`, which prints as a report. It has the ``design``, a ``table`` and a ``plot``.

    Raises:
        NotMonotoneError: If a row has a gap followed by a value, in every order of the columns.
            `attendance` describes such data.
        DataError: If a column is not numeric, or a group's label is missing.

    Example:
        >>> mc.pattern(mc.datasets.load("polyps"), "group").design
        Design(dims=(3, 2), counts=((9, 2), (11, 0)))
    """
    return Pattern(as_study(data, group, columns, check_values=check_values))


@documented
def mle(
    data: Data, group: Group = None, *, columns: Columns = None, check_values: bool = True
) -> Estimates:
    """Estimate each group's mean vector, and their common covariance matrix, from monotone data.

    These are the maximum likelihood estimates, in closed form. They assume independent normal rows,
    and dropout that depends on observed values at most. See chapter 2, and Theorem 1 of Yagi and
    Seo's paper on k steps.

    Args:
        $data
        $group
        $columns
        $check_values

    Returns:
        The `Estimates`, which have ``mean``, ``cov``, ``loglik``, residuals and plots.

    Raises:
        $refusals

    Example:
        >>> mc.mle(mc.datasets.load("apple")).mean.round(2).to_dict("list")
        {'size': [14.72], 'worms': [49.33]}
    """
    return analysis.fit(as_study(data, group, columns, check_values=check_values))


@documented
def one_sample(
    data: Data,
    mean: Vector = None,
    *,
    contrasts: Weights | None = None,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> TSquaredResult:
    """Test that a mean vector, or some contrasts of it, have a stated value.

    It assumes independent normal rows and monotone dropout. The default test is exact at any size
    if dropout is completely at random, and stays near its level if dropout depends on earlier
    values. On complete data it is Hotelling's test. See chapters 3 and 4, and Yagi and Seo's two
    papers.

    Args:
        $sample
        mean: The hypothesis: one number for all the columns, or one for each. Labels, as on a dict
            or a Series, are aligned with the columns. With ``contrasts`` it is zero by default.
        $tested_contrasts
        $columns
        $check_values
        $statistic
        $simulation

    Returns:
        A `TSquaredResult`, with the ``pvalue`` and simultaneous intervals. Its ``estimate`` is the
        estimated mean minus ``mean``.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> apple = mc.datasets.load("apple")
        >>> mc.one_sample(apple, {"worms": 45, "size": 15}).estimate.round(2).to_dict()
        {'size': -0.28, 'worms': 4.33}

        The paired t test, as a contrast:

        >>> pairs = pd.DataFrame({"before": [12, 15, 9, 14, 11], "after": [10, 11, 8, 15, 7]})
        >>> round(mc.one_sample(pairs, contrasts=[-1, 1]).pvalue, 3)
        0.103
    """
    if mean is None and contrasts is None:
        raise TypeError(
            "one_sample needs a hypothesis: pass the `mean` to test, or `contrasts`. For intervals "
            "for the means themselves, pass mean=0."
        )
    mean = 0 if mean is None else mean
    statistic = chosen_statistic(statistic, method, UNSTRUCTURED)
    study = as_study(data, None, columns, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers), contrasts)
    return analysis.one_sample(study, mean, procedure)


@documented
def two_sample(
    data: Data,
    group: Group = None,
    *,
    contrasts: Weights | None = None,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> TSquaredResult:
    """Test that two groups have the same mean vector.

    It assumes independent normal rows, one covariance matrix, and monotone dropout. The default
    test is exact at any size if dropout is completely at random, and stays near its level if
    dropout depends on earlier values. On complete data it is Hotelling's test. See chapter 5, and
    section 3.2 of Yagi and Seo's paper on k steps.

    Args:
        $data
        $group
        $tested_contrasts
        $columns
        $check_values
        $statistic
        $simulation

    Returns:
        A `TSquaredResult`, with the ``pvalue`` and simultaneous intervals. Its ``estimate`` is the
        first group minus the second.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> result = mc.two_sample(mc.datasets.load("polyps"), "group")
        >>> round(result.statistic, 2), result.pvalue < 0.001
        (38.81, True)
    """
    statistic = chosen_statistic(statistic, method, UNSTRUCTURED)
    study = as_study(data, group, columns, needs_groups=True, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers), contrasts)
    return analysis.two_sample(study, procedure)


@documented
def k_sample(
    data: Data,
    group: Group = None,
    *,
    contrasts: Weights | None = None,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> Result:
    """Test that all groups have the same mean vector, by the likelihood ratio.

    It assumes independent normal rows, one covariance matrix, and monotone dropout completely at
    random. If dropout depends on earlier values, its level is only approximate, and that of
    `step_down` is exact. It is Seko's (2012) test for two steps, and Wilks' MANOVA for complete
    data. See chapter 6.

    Args:
        $data
        $group
        $tested_contrasts
        $columns
        $check_values
        $ratio_method

    Returns:
        A `Result`, whose ``statistic`` is −2 log λ, and whose ``wilks`` is Wilks' Λ if the data are
        complete. To learn which groups differ, use `compare`.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> f"{mc.k_sample(mc.datasets.load('iris'), 'group').pvalue:.4g}"
        '1.365e-112'
    """
    return analysis.k_sample(
        as_study(data, group, columns, needs_groups=True, check_values=check_values),
        Procedure("lrt", method, contrasts=contrasts),
    )


@documented
def step_down(
    data: Data,
    group: Group = None,
    *,
    mean: Vector = None,
    given: Columns = (),
    columns: Columns = None,
    check_values: bool = True,
) -> StepDownResult:
    """Test mean vectors exactly, even when dropout depends on the group and on earlier values.

    Each variable is regressed on the group and the earlier variables, as in J. Roy's step-down
    analysis, and the F tests are combined. It assumes independent normal rows with one covariance
    matrix, and monotone dropout that does not depend on unseen values. See chapter 11.

    Args:
        $data
        $group
        mean: For one sample, the hypothesised mean of every column, the given ones included. With
            groups, leave it out: the hypothesis is then that they have the same mean vector.
        given: Leading columns, such as a baseline, to adjust for and not to test.
        columns: The measurements, in time order. If the same subjects have two columns, dropout
            cannot show which came first, so the result depends on the order given here. By
            default, the numeric columns other than ``group``, in the order that their labels
            settle, or else in the table's.
        $check_values

    Returns:
        A `StepDownResult`, with the ``pvalue``, and a ``table`` of each variable's F test.

    Raises:
        $refusals

    Example:
        >>> mc.step_down(mc.datasets.load("apple"), mean=[15, 45]).table.index.tolist()
        ['size', 'worms']
    """
    return analysis.step_down(
        as_study(data, group, columns, given, in_time_order=True, check_values=check_values), mean
    )


@documented
def compare(
    data: Data,
    group: Group = None,
    *,
    control: Hashable | None = None,
    contrasts: Weights | None = None,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Comparisons:
    """Find which groups differ in their mean vectors: all pairs, or each against a control.

    The p-values are adjusted for the number of pairs. The exact method refers each pair's T² to the
    law of the largest of them. The approximations use Bonferroni's bound, and one more method,
    "bonferroni", applies that bound to each pair's exact law.

    It assumes independent normal rows, one covariance matrix, and monotone dropout. The default
    test is exact if dropout is completely at random, and stays near its level if dropout depends
    on earlier values. See chapter 7, Seko (2012), and Yagi and Seo's paper on k steps.

    Args:
        $data
        $group
        $control
        $tested_contrasts
        $columns
        $check_values
        $statistic
        $simulation

    Returns:
        The `Comparisons`, with a ``table`` of adjusted p-values, and intervals that hold for all
        the pairs at once.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> mc.compare(mc.datasets.load("iris"), "group").table["statistic"].round().tolist()
        [2247.0, 4485.0, 430.0]
    """
    statistic = chosen_statistic(statistic, method, UNSTRUCTURED)
    study = as_study(data, group, columns, needs_groups=True, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers), contrasts)
    return analysis.compare(study, control, procedure)
