"""A planned analysis by `treatment_effect`: its power, and the search for its size."""

from collections.abc import Callable, Sequence
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtr, ndtri

from .core.arrays import Array
from .core.validation import choose, number, probability, require_switches
from .errors import DataError, warn
from .mixed.intervals import t_pvalue
from .mixed.maximum import weakness
from .nulls.runner import Simulation
from .plans import allocation
from .plans.trial_plan import TrialPlan
from .text.messages import listing
from .text.progress import progress
from .trial import many_trials

# How many values one chunk of trials holds. Changing it changes the seeded results.
_CHUNK_VALUES = 2**16
_MOST_IN_AN_ARM = 100_000
# A first look at the standard error uses these few trials, with this many in the smallest arm.
_PILOT_DRAWS = 50
_PILOT_SIZE = 1000
# The search comes close with this share of the draws, and only then uses them all.
_ROUGH_SHARE = 0.1
_FEWEST_ROUGH_DRAWS = 200
# One step of the search changes the size by this factor at most.
_LONGEST_STEP = 2
_NOTABLE_REFUSALS = 0.01
# No one plans a trial that a smaller share will finish.
_FEW_FINISH = 0.25


class Rejections(NamedTuple):
    """What happened in the simulated trials. The arrays have an entry for each treated arm."""

    power: Array
    refused: float
    se: Array  # the root mean square of the standard errors, or NaN if all were refused


class PlannedAnalysis:
    """A trial's populations, and how it will be analysed. Its sizes are still open."""

    def __init__(
        self,
        plan: TrialPlan,
        baseline: bool,
        pooled: bool,
        margin: float,
        alpha: float,
        adjust: str | None,
    ) -> None:
        require_switches(baseline=baseline, pooled=pooled)
        _require_a_randomised_trial(plan, baseline)
        _notice_few_finishers(plan)
        self.plan = plan
        self.pooled = pooled
        self.margin = number(margin, "margin")
        self.alpha = probability(alpha, "alpha")  # of each comparison
        if adjust is not None:
            choose("adjust", adjust, ["bonferroni"])
            self.alpha /= len(plan.arms) - 1
        self._n_covariates = int(baseline)
        unit = np.eye(len(plan.arms))
        self._over_arms = unit[1:] - unit[0]
        self.effects = np.array([arm.mean[-1] - plan.arms[0].mean[-1] for arm in plan.arms[1:]])
        covs = np.array([arm.cholesky @ arm.cholesky.T for arm in plan.arms])
        self._least_eigenvalue = weakness(covs).eigenvalue

    def simulate(self, sizes: Sequence[int], simulation: Simulation) -> Rejections:
        """Draw and analyse trials with arms of these sizes."""
        chunk = max(_CHUNK_VALUES // (sum(sizes) * len(self.plan.columns)), 1)
        pvalues, errors = simulation.run(partial(self._analyse, sizes), chunk)
        is_refused = np.isnan(pvalues[0])
        se = np.full(len(errors), np.nan)
        if not is_refused.all():
            se = np.sqrt(np.mean(errors[:, ~is_refused] ** 2, axis=1))
        return Rejections(np.mean(pvalues <= self.alpha, axis=1), float(is_refused.mean()), se)

    def _analyse(self, sizes: Sequence[int], rng: Generator, n_trials: int) -> Array:
        """The p-values and the standard errors, as (2, treated arms, trials)."""
        # Subjects are independent, so one large arm is cut into those of many trials.
        samples = [
            arm.draw(rng, n_trials * size).reshape(n_trials, size, -1)
            for arm, size in zip(self.plan.arms, sizes, strict=True)
        ]
        covariates, values = np.split(np.concatenate(samples, axis=1), [self._n_covariates], axis=2)
        trials = many_trials.Trials(covariates, values, np.repeat(range(len(sizes)), sizes))
        estimate, se, df = many_trials.last_visit(
            trials, self.pooled, self._over_arms, self._least_eigenvalue
        )
        return np.array([t_pvalue(estimate - self.margin, se, df), se])


def _require_a_randomised_trial(plan: TrialPlan, baseline: bool) -> None:
    if len(plan.arms) < 2:
        raise DataError(
            "A trial needs two or more arms. Give `mean` a row for each, with the control first, "
            "as in {'placebo': [0, 0, 0], 'drug': [0, 0.3, 0.5]}."
        )
    if baseline and len(plan.columns) == 1:
        raise DataError("The only visit is the baseline. Add a later one, or pass baseline=False.")
    starts = [arm.mean[0] for arm in plan.arms]
    if baseline and np.ptp(starts) > 1e-9 * plan.arms[0].cholesky[0, 0]:
        shown = ", ".join(f"{start:.6g}" for start in starts)
        raise DataError(
            f"The arms' means at the first visit differ ({shown}), but it is the "
            "baseline, at which randomised arms are alike. Give them the same mean there; or, if "
            "it comes after the treatment, pass baseline=False."
        )


def _notice_few_finishers(plan: TrialPlan) -> None:
    share = min(float(np.prod(1 - arm.leaving)) for arm in plan.arms)
    if share < _FEW_FINISH:
        warn(
            f"With this `leaving`, only about {share:.0%} of an arm would finish. It is the chance "
            "of leaving before each visit, and not the share who stay or the whole dropout. For "
            "0.9 and then 0.72 to be left, pass leaving=[0.1, 0.2]."
        )


def smallest_size(
    analysis: PlannedAnalysis, ratios: Array, target: float, simulation: Simulation
) -> int:
    """The size of the smallest arm at which every comparison reaches the ``target`` power."""
    distances = abs(analysis.effects - analysis.margin)
    _require_something_to_find(analysis, distances, target)
    simulation = simulation.repeatable()
    outcomes: dict[int, Rejections] = {}

    def simulate(size: int, draws: int) -> Rejections:
        if size * ratios.max() > _MOST_IN_AN_ARM:
            raise DataError(
                f"No size up to {_MOST_IN_AN_ARM:,} an arm gives a power of {target:g}. Check that "
                "`mean` and `cov` are in the same units, and that `leaving` lets some finish."
            )
        sizes = allocation.sizes(size, ratios).tolist()
        outcomes[size] = analysis.simulate(sizes, simulation.with_draws(draws))
        advance(1)
        return outcomes[size]

    def least_power(size: int, draws: int) -> float:
        return float(simulate(size, draws).power.min())

    with progress("size") as advance:
        # In a large trial the standard error falls as one over the root of the size.
        pilot_size = max(min(_PILOT_SIZE, int(_MOST_IN_AN_ARM / ratios.max())), 1)
        pilot = simulate(pilot_size, _PILOT_DRAWS)
        z = -ndtri(analysis.alpha / 2)
        needed = pilot_size * np.max((z + ndtri(target)) * pilot.se / distances) ** 2
        size = ceil(min(np.nan_to_num(needed, nan=np.inf), _MOST_IN_AN_ARM + 1))

        rough_draws = max(int(_ROUGH_SHARE * simulation.draws), _FEWEST_ROUGH_DRAWS)
        for draws in (rough_draws, simulation.draws):
            error = np.sqrt(target * (1 - target) / draws)
            size = _search(partial(least_power, draws=draws), max(size, 2), target, error, z)

    if outcomes[size].refused > _NOTABLE_REFUSALS:
        remedy = "" if analysis.pooled else " Try pooled=True."
        warn(
            f"At this size the analysis would refuse {outcomes[size].refused:.0%} of the trials, "
            f"for too few subjects at the last visit. The power counts them as failures.{remedy}"
        )
    return size


def _require_something_to_find(analysis: PlannedAnalysis, distances: Array, target: float) -> None:
    scale = abs(analysis.effects).max() + abs(analysis.margin)
    at_the_margin = [
        group
        for group, distance in zip(analysis.plan.groups[1:], distances, strict=True)
        if distance <= 1e-9 * scale
    ]
    if at_the_margin:
        raise DataError(
            f"At the last visit the true effect of {listing(at_the_margin)} equals the margin, "
            f"{analysis.margin:g}, so no size gives it any power. Change its `mean` there, or the "
            "`margin`."
        )
    if target <= analysis.alpha:
        raise ValueError(f"`power` must be above `alpha`, and {target:g} is not.")


def _search(
    power_at: Callable[[int], float], size: int, target: float, error: float, z: float
) -> int:
    """From a first ``size``, find one that reaches the ``target`` by no more than it must.

    That is one whose power is within a Monte Carlo ``error`` above it, or whose neighbour below
    falls short. A power is about Φ(c √size − z), so each guess is made on that straight line.
    """
    aim = ndtri(min(target + error / 2, (1 + target) / 2))
    too_few: tuple[int, float] | None = None  # a size, and the normal score of its power
    enough: tuple[int, float] | None = None
    while True:
        power = power_at(size)
        if target <= power <= target + error:
            return size
        score = float(ndtri(np.clip(power, ndtr(-z), 1 - error / 100)))
        if power < target:
            too_few = size, score
        else:
            enough = size, score

        lowest = too_few[0] + 1 if too_few else 2
        if enough and enough[0] - lowest < max(enough[0] / 100, 1):
            return enough[0]
        if too_few and enough:
            roots = np.sqrt([too_few[0], enough[0]])
            guess = np.interp(aim, [too_few[1], enough[1]], roots) ** 2
        else:
            factor = ((aim + z) / max(score + z, 1e-9)) ** 2
            guess = size * np.clip(factor, 1 / _LONGEST_STEP, _LONGEST_STEP)
        size = max(round(guess), lowest)
        if enough:
            size = min(size, enough[0] - 1)
