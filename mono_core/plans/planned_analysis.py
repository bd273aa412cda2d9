"""A planned analysis by `treatment_effect`: its power, and the size that reaches a power."""

from collections.abc import Sequence
from functools import partial
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit, ndtri

from ..core.arrays import Array, Integers
from ..core.validation import choose, number, probability, require_switches
from ..errors import DataError, warn
from ..mixed.intervals import t_pvalue
from ..mixed.maximum import weakness
from ..nulls.runner import Simulation
from ..text.messages import quote
from ..text.progress import progress
from ..trial import many_trials
from . import allocation, search
from .retention import written
from .trial_plan import TrialPlan, check_trial_size

# How many values one chunk of trials holds. Changing it changes the seeded results.
_CHUNK_VALUES = 2**16
_MOST_IN_AN_ARM = 100_000
# A first look at the standard error uses these few trials, with this many in the smallest arm.
_PILOT_DRAWS = 50
_PILOT_SIZE = 1000
# The search comes close with this share of the draws, and only then uses them all.
_ROUGH_SHARE = 0.1
_FEWEST_ROUGH_DRAWS = 200
_NOTABLE_REFUSALS = 0.01
# If `leaving` lets a smaller share finish, it was probably taken for something else.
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
        alternative: str,
        alpha: float,
        adjust: str | None,
    ) -> None:
        require_switches(baseline=baseline, pooled=pooled)
        _require_a_randomised_trial(plan, baseline)
        self.plan = plan
        self.pooled = pooled
        self.margin = number(margin, "margin")
        self.alternative = _checked_alternative(alternative, self.margin)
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

    def beyond_margin(self, effects: Array) -> Array:
        """How far effects lie from the margin. On the wrong side of it, that is negative."""
        if self.alternative == "two-sided":
            return abs(effects - self.margin)
        return effects - self.margin if self.alternative == "greater" else self.margin - effects

    def simulate(self, sizes: Sequence[int], simulation: Simulation) -> Rejections:
        """Draw and analyse trials with arms of these sizes."""
        check_trial_size(sum(sizes), len(self.plan.columns))
        chunk = max(_CHUNK_VALUES // (sum(sizes) * len(self.plan.columns)), 1)
        successes, errors = simulation.run(partial(self._analyse, sizes), chunk)
        is_refused = np.isnan(errors[0])
        se = np.full(len(errors), np.nan)
        if not is_refused.all():
            se = np.sqrt(np.mean(errors[:, ~is_refused] ** 2, axis=1))
        return Rejections(successes.mean(axis=1), float(is_refused.mean()), se)

    def _analyse(self, sizes: Sequence[int], rng: Generator, n_trials: int) -> Array:
        """The successes and the standard errors, as (2, treated arms, trials)."""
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
        excludes_margin = t_pvalue(estimate - self.margin, se, df) <= self.alpha
        return np.array([excludes_margin & (self.beyond_margin(estimate) > 0), se])


def _checked_alternative(alternative: str, margin: float) -> str:
    alternative = choose("alternative", alternative, ["two-sided", "less", "greater"])
    if margin != 0 and alternative == "two-sided":
        raise DataError(
            f"With a margin of {margin:g}, say on which side of it an interval must lie. Pass "
            "alternative='less' if lower values are better, or alternative='greater' if higher "
            "ones are."
        )
    return alternative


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


def require_plausible_leaving(plan: TrialPlan) -> None:
    """Refuse a ``leaving`` that looks like the share who stay, or like the whole dropout."""
    finish = min(expit(-arm.log_odds).prod() for arm in plan.arms)
    if finish < _FEW_FINISH:
        kept = np.array([arm.retention for arm in plan.arms])
        if (kept == kept[0]).all():
            kept = kept[:1]
        message = (
            f"With this `leaving`, only {kept.min():.0%} of an arm would finish. It is the chance, "
            "before each visit, that one of those still present leaves. Give instead the share "
            "still present at each visit, as in retention=(1, 0.9, 0.8)."
        )
        if kept.all():  # if nobody finishes, there is nothing to plan
            message += f" If you do expect so few to finish, pass retention={written(kept)}."
        raise DataError(message)


def smallest_trial(
    analysis: PlannedAnalysis, ratios: Array, power: float, simulation: Simulation
) -> Integers:
    """The arms' sizes at which every comparison reaches this ``power``."""
    target = search.checked_target(power, analysis.alpha)
    _require_something_to_find(analysis)
    simulation = simulation.repeatable()
    outcomes: dict[int, Rejections] = {}

    def least_power(size: int, draws: int) -> float:
        if size * ratios.max() > _MOST_IN_AN_ARM:
            raise DataError(
                f"No size up to {_MOST_IN_AN_ARM:,} an arm gives a power of {target:g}. Check that "
                "`mean` and `cov` are in the same units, and that enough subjects finish."
            )
        sizes = allocation.sizes(size, ratios).tolist()
        outcomes[size] = analysis.simulate(sizes, simulation.with_draws(draws))
        advance(1)
        return float(outcomes[size].power.min())

    rough_draws = max(int(_ROUGH_SHARE * simulation.draws), _FEWEST_ROUGH_DRAWS)
    with progress("size") as advance:
        size = _first_guess(analysis, ratios, target, simulation)
        for draws in (rough_draws, simulation.draws):
            error = np.sqrt(target * (1 - target) / draws)
            power_at = partial(least_power, draws=draws)
            size = search.smallest_size(power_at, target, analysis.alpha, size, tolerance=error)

    if outcomes[size].refused > _NOTABLE_REFUSALS:
        remedy = "" if analysis.pooled else " Try pooled=True."
        warn(
            f"At this size the analysis would refuse {outcomes[size].refused:.0%} of the trials, "
            f"for too few subjects at the last visit. The power counts them as failures.{remedy}"
        )
    return allocation.sizes(size, ratios)


def _first_guess(
    analysis: PlannedAnalysis, ratios: Array, target: float, simulation: Simulation
) -> int:
    """From a few large trials, whose standard error falls as one over the root of the size."""
    pilot_size = min(_PILOT_SIZE, int(_MOST_IN_AN_ARM / ratios.max()))
    if pilot_size == 0:  # the allocation alone passes the limit
        return 1
    sizes = allocation.sizes(pilot_size, ratios).tolist()
    pilot = analysis.simulate(sizes, simulation.with_draws(_PILOT_DRAWS))
    standard_errors = ndtri(target) - ndtri(analysis.alpha / 2)  # 2.8, for 80% at the 5% level
    wanted_se = analysis.beyond_margin(analysis.effects) / standard_errors
    needed = pilot_size * np.max(pilot.se / wanted_se) ** 2
    return max(ceil(np.fmin(needed, _MOST_IN_AN_ARM + 1)), 2)  # fmin, as it is NaN if none finish


def _require_something_to_find(analysis: PlannedAnalysis) -> None:
    """Refuse a true effect that is at the margin, or on the wrong side of it."""
    margin = analysis.margin
    rounding = 1e-9 * (abs(analysis.effects).max() + abs(margin))
    for group, effect in zip(analysis.plan.groups[1:], analysis.effects, strict=True):
        if abs(effect - margin) <= rounding:
            raise DataError(
                f"At the last visit the true effect of {quote(group)} equals the margin, "
                f"{margin:g}, so no size gives it any power. Change its `mean` there, or the "
                "`margin`."
            )
        if analysis.beyond_margin(effect) < 0:
            raise DataError(
                f"At the last visit the true effect of {quote(group)} is {effect:g}, which is on "
                f"the wrong side of the margin: no size can show it to be {analysis.alternative} "
                f"than {margin:g}. Check `alternative`, the sign of `margin`, and that the first "
                "row of `mean` is the control's."
            )
