"""Tests for some means, when those of the *given* columns are known or common to all groups.

A randomised trial's baseline is the usual given variable, and using it makes a test more powerful.
A report says when the data contradict the assumption about its mean. See chapters 8 and 9.
"""

from collections.abc import Hashable, Mapping

import numpy as np

from . import analysis
from .analysis import Procedure
from .core.limits import DRAWS
from .core.parallel import Workers
from .core.question import SUB_MEAN, chosen_statistic
from .data import arguments
from .data.arguments import Vector
from .data.study import Study, as_study
from .data.tables import Columns, Data, Group, select
from .errors import DataError
from .nulls.runner import Seed, Simulation
from .report.estimates import Estimates
from .report.results import Result
from .report.simultaneous import Comparisons, TSquaredResult
from .text.docstrings import documented

__all__ = ["compare", "k_sample", "mle", "one_sample", "two_sample"]


@documented
def mle(
    data: Data,
    group: Group = None,
    *,
    given: Columns,
    mean: Vector = None,
    columns: Columns = None,
    check_values: bool = True,
) -> Estimates:
    """Estimate the means and the covariance matrix, when the given variables have one mean.

    These are the maximum likelihood estimates. They assume independent normal rows with one
    covariance matrix, and monotone dropout that depends on observed values at most. See chapter 8,
    and Naito, Kawasaki and Seo.

    Args:
        $data
        $group
        $given
        mean: The given variables' mean, if it is known: for the given columns, or for all the
            columns, of which only the given ones are used.
        $columns
        $check_values

    Returns:
        The `Estimates`, which have ``mean``, ``cov``, ``loglik``, residuals and plots.

    Raises:
        $refusals

    Example:
        >>> fit = mc.submean.mle(mc.datasets.load("polyps"), "group", given=["baseline"])
        >>> fit.mean["baseline"].round(2).tolist()
        [40.95, 40.95]
    """
    study = _as_study(data, group, columns, given, needs_groups=False, check_values=check_values)
    if mean is None:
        return analysis.fit(study)
    # `mean` may be for the given columns alone, or for all. Its length says which.
    names = select(study.columns, given, "given")
    n_means = len(mean) if isinstance(mean, Mapping) else np.size(mean)
    if n_means == len(study.columns):
        names = study.columns
    known = dict(zip(names, arguments.vector(mean, names, "mean"), strict=True))
    given_mean = np.array([known[name] for name in study.ordered[: study.given]])
    return analysis.fit(study, given_mean)


@documented
def one_sample(
    data: Data,
    mean: Vector,
    *,
    given: Columns,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> TSquaredResult:
    """Test that some means have stated values, taking the given ones to be as stated.

    It assumes independent normal rows and monotone dropout. The default test is exact if dropout
    is completely at random, and stays near its level if dropout depends on earlier values. See
    chapter 8, and section 2 of Naito, Kawasaki and Seo.

    Args:
        $sample
        mean: A value for every column: the known means of the given ones, and the hypothesis for
            the others. Labels, as on a dict or a Series, are aligned with the columns.
        $given
        $columns
        $check_values
        $submean_statistic
        $simulation

    Returns:
        A `TSquaredResult` for the tested columns. Its ``given_pvalue`` checks the given means.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> result = mc.submean.one_sample(mc.datasets.load("apple"), [15, 45], given=["size"])
        >>> result.estimate.round(2).to_dict()
        {'worms': 4.05}
    """
    statistic = chosen_statistic(statistic, method, SUB_MEAN)
    study = _as_study(data, None, columns, given, needs_groups=False, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers))
    return analysis.one_sample(study, mean, procedure)


@documented
def two_sample(
    data: Data,
    group: Group = None,
    *,
    given: Columns,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> TSquaredResult:
    """Test that two groups have equal means, taking those of the given columns to be equal.

    It assumes independent normal rows, one covariance matrix, and monotone dropout. The default
    test is exact if dropout is completely at random, and stays near its level if dropout depends
    on earlier values. See chapter 8, and section 3 of Naito, Kawasaki and Seo.

    Args:
        $data
        $group
        $given
        $columns
        $check_values
        $submean_statistic
        $simulation

    Returns:
        A `TSquaredResult` for the tested columns, first group minus second. Its ``given_pvalue``
        checks that the given means are equal.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> result = mc.submean.two_sample(mc.datasets.load("polyps"), "group", given=["baseline"])
        >>> result.estimate.round(1).to_dict()
        {'month3': -7.6, 'month12': -24.9}
    """
    statistic = chosen_statistic(statistic, method, SUB_MEAN)
    study = _as_study(data, group, columns, given, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers))
    return analysis.two_sample(study, procedure)


@documented
def k_sample(
    data: Data,
    group: Group = None,
    *,
    given: Columns,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> Result:
    """Test that all groups have equal means, taking those of the given columns to be equal.

    It assumes independent normal rows, one covariance matrix, and monotone dropout completely at
    random. It is the likelihood ratio test, which on complete data is Wilks' MANCOVA. See
    chapter 9.

    Args:
        $data
        $group
        $given
        $columns
        $check_values
        $ratio_method

    Returns:
        A `Result`, whose ``statistic`` is −2 log λ. Its ``given_pvalue`` checks that the given
        means are equal.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> iris, sepals = mc.datasets.load("iris"), ["sepal_length", "sepal_width"]
        >>> f"{mc.submean.k_sample(iris, 'group', given=sepals).pvalue:.4g}"
        '4.406e-60'
    """
    return analysis.k_sample(
        _as_study(data, group, columns, given, check_values=check_values), Procedure("lrt", method)
    )


@documented
def compare(
    data: Data,
    group: Group = None,
    *,
    given: Columns,
    control: Hashable | None = None,
    columns: Columns = None,
    check_values: bool = True,
    statistic: str | None = None,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Comparisons:
    """Find which groups differ, taking the means of the given columns to be equal.

    The exact method refers each pair's T² to the law of the largest. The approximations use
    Bonferroni's bound, and one more method, "bonferroni", applies that bound to each pair's exact
    law.

    It assumes independent normal rows, one covariance matrix, and monotone dropout. The default
    test is exact if dropout is completely at random, and stays near its level if dropout depends
    on earlier values. See chapter 9, and section 4 of Naito, Kawasaki and Seo.

    Args:
        $data
        $group
        $given
        $control
        $columns
        $check_values
        $submean_statistic
        $simulation

    Returns:
        The `Comparisons`, with a ``table`` of adjusted p-values, and intervals that hold for all
        the pairs at once.

    Raises:
        $refusals
        $bad_option

    Example:
        The first interval of the paper's Table 4:

        >>> iris, sepals = mc.datasets.load("iris"), ["sepal_length", "sepal_width"]
        >>> result = mc.submean.compare(iris, "group", given=sepals, method="f")
        >>> intervals = result.confidence_interval()
        >>> intervals.loc["setosa", "versicolor", "petal_width"].round(3).tolist()
        [-1.174, -1.281, -1.067]
    """
    statistic = chosen_statistic(statistic, method, SUB_MEAN)
    study = _as_study(data, group, columns, given, check_values=check_values)
    procedure = Procedure(statistic, method, Simulation(draws, rng, workers))
    return analysis.compare(study, control, procedure)


def _as_study(
    data: Data,
    group: Group,
    columns: Columns,
    given: Columns,
    check_values: bool,
    needs_groups: bool = True,
) -> Study:
    study = as_study(
        data,
        group,
        columns,
        given,
        check_values=check_values,
        needs_groups=needs_groups,
    )
    if not 0 < study.given < len(study.columns):
        raise DataError(
            "`given` must name at least one column, and leave at least one to test. With "
            "nothing given, use the function of the same name in mono_core itself."
        )
    return study
