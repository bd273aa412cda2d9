"""Plan a randomised trial by simulating the very analysis of `treatment_effect`."""

import numpy as np
import pandas as pd

from .core.parallel import Workers
from .core.validation import probability
from .data.arguments import Vector
from .nulls.runner import Seed, Simulation
from .plans import allocation as allocations
from .plans import trial_plan
from .plans.trial_plan import ByGroup
from .text.docstrings import documented
from .trial_sizing import PlannedAnalysis, smallest_size

_DRAWS = 10_000


@documented
def trial_power(
    sizes: ByGroup,
    mean: ByGroup,
    cov: ByGroup,
    leaving: ByGroup,
    *,
    slope: ByGroup = 0,
    baseline: bool = True,
    pooled: bool = False,
    margin: float = 0,
    alpha: float = 0.05,
    adjust: str | None = None,
    draws: int = _DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> pd.DataFrame:
    """Find the power of `treatment_effect` at the last visit, by simulating whole trials.

    The trials are those of `simulate_trial`: normal rows, and monotone dropout that may depend on
    the previous value. The first group is the control. Each is analysed with an unstructured
    covariance matrix, leaving out each subject in turn. With a true effect equal to the
    ``margin``, the result is the level of the test. See chapter 17.

    Args:
        sizes: The number randomised to each arm, as a list or a dict. One number is the size of
            every arm, and the rows of ``mean`` then say how many there are.
        $planned_trial

    Returns:
        A table with a row for each arm but the control. It has the true ``effect``; the
        ``power``, which is the share of the trials whose interval excludes the ``margin``; its
        Monte Carlo standard ``error``; and the share ``refused``, which had too few subjects left
        for the analysis, and count as failures.

    Raises:
        DataError: If the arguments' shapes or labels disagree, ``sizes`` and ``mean`` start with
            different arms, there is only one arm, or the arms differ in their mean at the baseline.
        $bad_option

    Warns:
        DataWarning: If fewer than a quarter of an arm would finish.

    Example:
        >>> cov = [[1, 0.7, 0.5], [0.7, 1, 0.7], [0.5, 0.7, 1]]
        >>> means = {"placebo": [0, 0, 0], "drug": [0, 0.3, 0.6]}
        >>> table = mc.trial_power(40, means, cov, leaving=0.1, slope=1, draws=2000)
        >>> table.loc["drug", ["effect", "power"]].round(1).tolist()
        [0.6, 0.7]
    """
    simulation = Simulation(draws, rng, workers)
    plan = trial_plan.plan(sizes, mean, cov, leaving, slope)
    trial_plan.require_one_control(plan, mean)
    analysis = PlannedAnalysis(plan, baseline, pooled, margin, alpha, adjust)
    outcome = analysis.simulate([arm.size for arm in plan.arms], simulation)
    columns = {
        "effect": analysis.effects,
        "power": outcome.power,
        "error": np.sqrt(outcome.power * (1 - outcome.power) / simulation.draws),
        "refused": outcome.refused,
    }
    return pd.DataFrame(columns, pd.Index(plan.groups[1:], name="group", tupleize_cols=False))


@documented
def trial_size(
    mean: ByGroup,
    cov: ByGroup,
    leaving: ByGroup,
    *,
    power: float = 0.8,
    allocation: Vector = 1,
    slope: ByGroup = 0,
    baseline: bool = True,
    pooled: bool = False,
    margin: float = 0,
    alpha: float = 0.05,
    adjust: str | None = None,
    draws: int = _DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> pd.Series:
    """Find how many to randomise, so that `treatment_effect` reaches a power at the last visit.

    It searches with `trial_power`, and assumes what that does. Each arm's comparison with the
    control, which is the first group, reaches the power. With the default draws, the simulation's
    error is about one per cent of the size. See chapter 17.

    Args:
        power: The power to reach.
        allocation: The arms' relative sizes, such as ``(1, 2)`` for a second arm twice as large
            as the control. Each arm's size is rounded up. By default, they are equal.
        $planned_trial

    Returns:
        A Series of the numbers to randomise, by arm. They include those who will leave.

    Raises:
        DataError: If the arguments' shapes or labels disagree, a true effect equals the
            ``margin``, or no size up to 100,000 an arm reaches the power.
        $bad_option

    Warns:
        DataWarning: If the analysis would refuse more than one in a hundred trials of that size,
            or fewer than a quarter of an arm would finish.

    Example:
        >>> cov = [[1, 0.7, 0.5], [0.7, 1, 0.7], [0.5, 0.7, 1]]
        >>> means = {"placebo": [0, 0, 0], "drug": [0, 0.3, 0.6]}
        >>> mc.trial_size(means, cov, leaving=0.1, slope=1, draws=2000).round(-1).to_dict()
        {'placebo': 50, 'drug': 50}
    """
    target = probability(power, "power")
    simulation = Simulation(draws, rng, workers)
    plan = trial_plan.plan(1, mean, cov, leaving, slope)
    analysis = PlannedAnalysis(plan, baseline, pooled, margin, alpha, adjust)
    ratios = allocations.ratios(allocation, plan.groups)
    sizes = allocations.sizes(smallest_size(analysis, ratios, target, simulation), ratios)
    return pd.Series(sizes, pd.Index(plan.groups, name="group", tupleize_cols=False), name="size")
