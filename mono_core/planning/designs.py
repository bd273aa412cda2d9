"""Plan an exact test: what can be known from a design, before there are data."""

from collections.abc import Iterable

import pandas as pd

from ..core.limits import DRAWS
from ..core.parallel import Workers
from ..core.question import checked_question, require_design
from ..data.arguments import Matrix, Vector
from ..nulls.distribution import NullDistribution
from ..nulls.methods import null_for
from ..nulls.runner import Seed, Simulation
from ..plans.design import Design
from ..plans.planned_test import Plan, PlannedTest
from ..plans.population import as_table, population, require_a_row_each
from ..text.docstrings import documented
from ..text.progress import progress


@documented
def null_distribution(
    design: Design,
    problem: str,
    *,
    statistic: str | None = None,
    method: str = "exact",
    given: int = 0,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> NullDistribution:
    """Find the law of a statistic under the hypothesis, which depends on the design alone.

    The exact law assumes independent normal rows, one covariance matrix, and dropout completely at
    random. The approximations are those of the five papers. See chapter 4.

    Args:
        design: A `Design`. For that of a table, use ``mc.pattern(data).design``.
        $problem
        $simulation

    Returns:
        A `NullDistribution`, whose ``isf`` gives critical values and ``sf`` p-values. For several
        comparisons, it is that of the largest statistic.

    Raises:
        DataError: If the design has too few complete rows, or the wrong number of groups.
        $bad_option

    Example:
        The first row of Table 1 in Yagi and Seo's paper on k steps:

        >>> design = mc.Design(dims=(15, 12, 9, 6, 3), counts=(25, 5, 5, 5, 5))
        >>> round(mc.null_distribution(design, "one_sample", method="ys-l").isf(0.05), 2)
        76.01
    """
    simulation = Simulation(draws, rng, workers)
    question = checked_question(design, problem, statistic, given, method=method)
    return null_for(question, method, simulation)


@documented
def power(
    design: Design,
    mean: Matrix,
    cov: Matrix,
    *,
    problem: str | None = None,
    alpha: float = 0.05,
    statistic: str | None = None,
    method: str = "exact",
    given: int = 0,
    contrast: Vector | None = None,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> float:
    """Find the chance that a test rejects, by simulation.

    It assumes independent normal rows, one covariance matrix, and dropout completely at random.
    For several comparisons it is the chance of rejecting at least one. With means that satisfy the
    hypothesis, it is the true level of an approximate test. By default the problem is
    "one_sample", "two_sample" or "k_sample", by the number of groups. See chapter 17.

    For a randomised trial that `treatment_effect` will analyse, use `trial_power` instead. That
    analysis has less power than this call finds, if the trial is small or if dropout depends on
    earlier values.

    Args:
        design: A `Design`, such as one from `Design.from_retention`.
        mean: The true means, with a row for each group and a column for each visit, in time order.
            For one sample, it is the true mean minus the hypothesised one.
        cov: The covariance matrix of the visits, which is the same in all groups.
        $test

    Returns:
        The power, between 0 and 1.

    Raises:
        DataError: If ``mean`` or ``cov`` does not fit the design, or it has too few complete rows.
        $bad_option

    Example:
        Two groups of 30, each of which loses 6 before the second visit:

        >>> design = mc.Design(dims=(2, 1), counts=[(24, 6), (24, 6)])
        >>> round(mc.power(design, mean=[[0, 0], [0, 0.7]], cov=[[1, 0.5], [0.5, 1]]), 1)
        0.7
    """
    test = PlannedTest(problem, alpha, statistic, method, given, contrast, draws, rng, workers)
    require_design(design)
    means, cholesky = population(
        mean, cov, design.n_variables, design.n_groups, unlabelled=["design"]
    )
    require_a_row_each(as_table(mean, "mean"), design.n_groups)
    return test.for_means(means).power(design, means.to_numpy(), cholesky)


@documented
def power_curve(
    sizes: Iterable[int],
    retention: Matrix,
    mean: Matrix,
    cov: Matrix,
    *,
    allocation: Vector = 1,
    problem: str | None = None,
    alpha: float = 0.05,
    statistic: str | None = None,
    method: str = "exact",
    given: int = 0,
    contrast: Vector | None = None,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> pd.Series:
    """Find the power at each of several sizes of a study.

    It assumes independent normal rows, one covariance matrix, and dropout completely at random
    that follows ``retention``. See chapter 17.

    Args:
        sizes: The numbers of subjects to try, in the smallest group.
        $plan
        $test

    Returns:
        A Series of powers, indexed by those sizes.

    Raises:
        DataError: If the arguments' shapes or labels disagree, or a size leaves too few complete
            rows.
        $bad_option

    Example:
        >>> mc.power_curve([10, 40], (1, 0.8), [0, 0.5], np.eye(2), draws=9999).round(1).tolist()
        [0.2, 0.7]
    """
    test = PlannedTest(problem, alpha, statistic, method, given, contrast, draws, rng, workers)
    plan = Plan(retention, mean, cov, allocation, test)
    powers = []
    index = pd.Index(list(sizes), name="subjects per group")
    with progress("design", len(index)) as advance:
        for size in index:
            powers.append(plan.power(size))
            advance(1)
    return pd.Series(powers, index, name="power", dtype=float)


@documented
def sample_size(
    retention: Matrix,
    mean: Matrix,
    cov: Matrix,
    *,
    power: float = 0.8,
    allocation: Vector = 1,
    problem: str | None = None,
    alpha: float = 0.05,
    statistic: str | None = None,
    method: str = "exact",
    given: int = 0,
    contrast: Vector | None = None,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Design:
    """Find the smallest study that reaches a power.

    It assumes independent normal rows, one covariance matrix, and dropout completely at random
    that follows ``retention``. By default the test is the exact joint test of all the visits, at
    the 5% level; to plan for one visit's effect, pass a ``contrast``. With the default draws, the
    simulation's error is about half a per cent of the size. See chapter 17.

    For a randomised trial that `treatment_effect` will analyse, use `trial_size` instead. If the
    trial is small, or dropout depends on earlier values, this call's size would be too small.

    Args:
        $plan
        power: The power to reach.
        $test

    Returns:
        The `Design` to expect. Each row of its ``counts`` adds up to the size of a group.

    Raises:
        DataError: If the arguments' shapes or labels disagree, ``retention`` does not start at 1,
            or no size reaches the power.
        $bad_option

    Warns:
        DataWarning: If the test that you chose would reject a true hypothesis too often at that
            size.

    Example:
        With one visit and no dropout, half a standard deviation needs 64 subjects in each group:

        >>> mc.sample_size(retention=[1], mean=[[0], [0.5]], cov=[[1]], power=0.8)
        Design(dims=(1,), counts=((64,), (64,)))
    """
    test = PlannedTest(problem, alpha, statistic, method, given, contrast, draws, rng, workers)
    return Plan(retention, mean, cov, allocation, test).smallest_design(power)
