"""Plan a randomised trial, by simulating it and the very analysis of `treatment_effect`."""

import numpy as np
import pandas as pd

from ..core.parallel import Workers
from ..data.arguments import Vector
from ..nulls.runner import Seed, Simulation, checked_seed
from ..plans import trial_plan
from ..plans.allocation import ratios
from ..plans.planned_analysis import PlannedAnalysis, require_plausible_leaving, smallest_trial
from ..plans.trial_plan import ByGroup
from ..text.docstrings import documented

_DRAWS = 10_000


@documented
def simulate_trial(
    sizes: ByGroup,
    mean: ByGroup,
    cov: ByGroup,
    leaving: ByGroup | None = None,
    *,
    retention: ByGroup | None = None,
    slope: ByGroup = 0,
    rng: Seed = 0,
) -> pd.DataFrame:
    """Draw a trial with normal rows, whose subjects leave independently of one another.

    Everyone attends the first visit. Before each later one, a subject leaves for good with a
    chance that may depend on their previous value. So the dropout is monotone, and it is missing
    at random; with ``slope=0``, completely at random. See chapters 1 and 17.

    ``mean``, ``cov``, ``retention``, ``leaving`` and ``slope`` may each be given once for all the
    groups, or for each group, as a list in the groups' order or as a dict by their labels.

    Args:
        sizes: The number of subjects in each group, as a list or a dict. One number is the size
            of every group, and the rows of ``mean`` then say how many there are.
        mean: The mean at each visit, in time order, or one number for all visits.
        cov: The covariance matrix of the visits.
        $dropout
        rng: A seed or a NumPy Generator. To draw many trials, pass the same Generator each time.

    Returns:
        A table with a row for each subject. Its first column is ``group``, a categorical, and
        the others are the visits, with NaN after a subject has left. The groups take their labels
        from ``sizes`` or the rows of ``mean``, or else are 0, 1 and so on. The visits take theirs
        from ``mean`` or ``cov``, or else are x1, x2 and so on. Labels that settle the order in
        time, such as week4 and week12, are put in it.

    Raises:
        DataError: If the arguments' shapes or labels disagree, ``cov`` is not a covariance
            matrix, both or neither of ``retention`` and ``leaving`` are given, or the trial would
            have more than 10⁸ values.
        ValueError: If a size is not a positive whole number.

    Example:
        >>> cov = [[1, 0.7, 0.5], [0.7, 1, 0.7], [0.5, 0.7, 1]]
        >>> means = {"placebo": [0, 0, 0], "drug": [0, -0.3, -0.5]}
        >>> trial = mc.simulate_trial(500, means, cov, retention=(1, 0.9, 0.7), slope=1)
        >>> trial.notna().mean().round(1).to_dict()
        {'group': 1.0, 'x1': 1.0, 'x2': 0.9, 'x3': 0.7}
    """
    plan = trial_plan.plan(sizes, mean, cov, leaving, retention, slope)
    generator = np.random.default_rng(checked_seed(rng))
    samples = [arm.draw(generator, arm.size) for arm in plan.arms]

    trial = pd.DataFrame(np.vstack(samples), columns=pd.Index(plan.columns, tupleize_cols=False))
    codes = np.repeat(np.arange(len(samples)), [arm.size for arm in plan.arms])
    categories = pd.Index(plan.groups, tupleize_cols=False)
    trial.insert(0, "group", pd.Categorical.from_codes(codes, categories))
    return trial


@documented
def trial_power(
    sizes: ByGroup,
    mean: ByGroup,
    cov: ByGroup,
    leaving: ByGroup | None = None,
    *,
    retention: ByGroup | None = None,
    slope: ByGroup = 0,
    baseline: bool = True,
    pooled: bool = False,
    margin: float = 0,
    alternative: str = "two-sided",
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
        ``power``, which is the share of the trials whose interval lies beyond the ``margin``; its
        Monte Carlo standard ``error``; and the share ``refused``, which had too few subjects left
        for the analysis, and count as failures. ``finish`` is the share of the arm's subjects who
        reach the last visit, and ``control_finish`` that of the control's.

    Raises:
        DataError: If the arguments' shapes or labels disagree, ``sizes`` and ``mean`` start with
            different arms, there is only one arm, the arms differ in their mean at the baseline,
            a ``margin`` has no ``alternative``, ``leaving`` lets fewer than a quarter finish, or
            one trial would have more than 10⁸ values.
        $bad_option

    Example:
        >>> cov = [[1, 0.7, 0.5], [0.7, 1, 0.7], [0.5, 0.7, 1]]
        >>> means = {"placebo": [0, 0, 0], "drug": [0, 0.3, 0.6]}
        >>> table = mc.trial_power(40, means, cov, retention=(1, 0.9, 0.8), slope=1, draws=2000)
        >>> table.loc["drug", ["effect", "power", "finish"]].round(1).tolist()
        [0.6, 0.8, 0.8]
    """
    simulation = Simulation(draws, rng, workers)
    plan = trial_plan.plan(sizes, mean, cov, leaving, retention, slope)
    trial_plan.require_one_control(plan, mean)
    if leaving is not None:
        require_plausible_leaving(plan)
    analysis = PlannedAnalysis(plan, baseline, pooled, margin, alternative, alpha, adjust)
    outcome = analysis.simulate([arm.size for arm in plan.arms], simulation)
    columns = {
        "effect": analysis.effects,
        "power": outcome.power,
        "error": np.sqrt(outcome.power * (1 - outcome.power) / simulation.draws),
        "refused": outcome.refused,
        "finish": [arm.retention[-1] for arm in plan.arms[1:]],
        "control_finish": plan.arms[0].retention[-1],
    }
    return pd.DataFrame(columns, pd.Index(plan.groups[1:], name="group", tupleize_cols=False))


@documented
def trial_size(
    mean: ByGroup,
    cov: ByGroup,
    leaving: ByGroup | None = None,
    *,
    retention: ByGroup | None = None,
    power: float = 0.8,
    allocation: Vector = 1,
    slope: ByGroup = 0,
    baseline: bool = True,
    pooled: bool = False,
    margin: float = 0,
    alternative: str = "two-sided",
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
        DataError: If the arguments' shapes or labels disagree, a ``margin`` has no
            ``alternative``, a true effect is at the margin or on the wrong side of it, ``leaving``
            lets fewer than a quarter finish, or no size up to 100,000 an arm reaches the power.
        $bad_option

    Warns:
        DataWarning: If the analysis would refuse more than one in a hundred trials of that size.

    Example:
        >>> cov = [[1, 0.7, 0.5], [0.7, 1, 0.7], [0.5, 0.7, 1]]
        >>> means = {"placebo": [0, 0, 0], "drug": [0, 0.3, 0.6]}
        >>> sizes = mc.trial_size(means, cov, retention=(1, 0.9, 0.8), slope=1, draws=2000)
        >>> sizes.round(-1).to_dict()
        {'placebo': 40, 'drug': 40}
    """
    simulation = Simulation(draws, rng, workers)
    plan = trial_plan.plan(1, mean, cov, leaving, retention, slope)
    if leaving is not None:
        require_plausible_leaving(plan)
    analysis = PlannedAnalysis(plan, baseline, pooled, margin, alternative, alpha, adjust)
    sizes = smallest_trial(analysis, ratios(allocation, plan.groups), power, simulation)
    return pd.Series(sizes, pd.Index(plan.groups, name="group", tupleize_cols=False), name="size")
