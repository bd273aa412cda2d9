"""The level of `treatment_effect`, and when to pool the arms."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit
from tqdm import trange

import mono_core as mc
from mono_core.core.arrays import Array
from mono_core.mixed.intervals import TEstimates
from mono_core.trial.many_trials import Trials

from ..trials import autoregressive, last_visit, lose, normal_arm, pvalues
from .study import Pair, Row, each_setting, quietly

RUNS = 20_000
_AT_A_TIME = 500


class Setting(NamedTuple):
    """Two arms with equal means. The correlations are ρ^lag, from the baseline on."""

    sizes: tuple[int, int]
    slopes: Pair = (0, 0)  # of the log odds of leaving, on the previous value
    scales: Pair = (1, 1)  # of the values after the baseline
    correlations: Pair = (0.7, 0.7)
    shape: str = "normal"  # or "skewed" or "fanning": see `_scores`
    visits: int = 3  # after the baseline
    covariates: int = 1  # the baseline, and others that predict nothing


SETTINGS = [
    Setting((15, 15)),
    Setting((30, 30)),
    Setting((30, 30), slopes=(2, -2)),
    Setting((150, 150), slopes=(2, -2)),
    Setting((20, 60), scales=(2, 1)),
    Setting((14, 100), scales=(3, 1)),
    Setting((40, 80), scales=(2, 1), shape="skewed"),
    Setting((20, 60), scales=(2, 1), shape="skewed"),
    Setting((100, 100), slopes=(1, 1), shape="fanning"),
    Setting((100, 100), slopes=(2, 2), scales=(2, 1), correlations=(0.9, 0.3)),
    Setting((20, 60), scales=(2, 1), shape="skewed", visits=1),
]


def draw(rng: Generator, setting: Setting, n_trials: int) -> Trials:
    """Subjects are independent, so one large arm is cut into those of many trials."""
    samples = []
    for arm, size in enumerate(setting.sizes):
        slope, correlation = setting.slopes[arm], setting.correlations[arm]
        leaving = expit(-2 - 0.35 * abs(slope))
        if setting.shape == "normal":
            cov = autoregressive(setting.visits + 1, correlation)
            rows = normal_arm(rng, n_trials * size, cov, leaving, slope)
        else:
            rows = lose(rng, _scores(rng, n_trials * size, setting, correlation), leaving, slope)
        rows[:, 1:] *= setting.scales[arm]
        idle = rng.standard_normal((len(rows), setting.covariates - 1))
        samples.append(np.hstack([idle, rows]).reshape(n_trials, size, -1))
    arms = np.repeat([0, 1], setting.sizes)
    covariates, values = np.split(np.concatenate(samples, axis=1), [setting.covariates], axis=2)
    return Trials(covariates, values, arms)


def _scores(rng: Generator, size: int, setting: Setting, correlation: float) -> Array:
    """Rows whose innovations are exponential, or whose spread grows with the baseline."""
    shape = (size, setting.visits + 1)
    if setting.shape == "skewed":
        innovations = rng.exponential(size=shape) - 1
    else:
        innovations = rng.standard_normal(shape)
        innovations[:, 1:] *= np.exp(innovations[:, :1] / 2 - 1 / 4)
    return innovations @ np.linalg.cholesky(autoregressive(shape[1], correlation)).T


def simulate(
    seed: int, setting: Setting, runs: int, pooled: bool = False, least_spare: int = 2
) -> TEstimates:
    """The effects in those of the trials that have enough spare rows. The call needs two."""
    rng, found = np.random.default_rng(seed), []
    for start in range(0, runs, _AT_A_TIME):
        trials = draw(rng, setting, min(_AT_A_TIME, runs - start))
        usable = trials.take(trials.spare_rows(pooled) >= least_spare)
        found.append(last_visit(usable, pooled))
    effects = np.hstack(found)
    return TEstimates(*effects[:, ~np.isnan(effects[0])])


def level(seed: int, setting: Setting, runs: int = RUNS) -> Row:
    effects = simulate(seed, setting, runs, least_spare=3)
    return {
        **setting._asdict(),
        "runs": len(effects.estimate),
        "level": np.mean(pvalues(effects) <= 0.05).round(4),
        "se over true sd": (np.sqrt(np.mean(effects.se**2)) / effects.estimate.std()).round(3),
    }


def treatment_levels(runs: int = RUNS) -> Iterator[Row]:
    return each_setting(level, SETTINGS, runs)


def _pooling(seed: int, design: tuple[int, int, int], runs: int) -> Row:
    """Both models on the same trials, where the arms are alike and where they are not."""
    size, visits, covariates = design
    alike = Setting((size, size), slopes=(1, 1), visits=visits, covariates=covariates)
    unlike = {
        "mild": alike._replace(correlations=(0.8, 0.5)),
        "severe": alike._replace(slopes=(2, 2), scales=(2, 1), correlations=(0.9, 0.3)),
        "uneven": alike._replace(sizes=(size, 2 * size), scales=(2, 1), correlations=(0.8, 0.5)),
    }
    spare = draw(np.random.default_rng(seed), alike, 1000).spare_rows(pooled=False)
    row: Row = {"size": size, "visits": visits, "covariates": covariates, "runs": runs}
    row["spare rows"] = np.median(spare)

    # The true effect is the one that the pooled analysis finds about four times in five.
    effect = 2.9 * np.median(simulate(seed, alike, runs, pooled=True).se)
    for model, pooled in {"own": False, "pooled": True}.items():
        null = simulate(seed, alike, runs, pooled)
        shifted = null._replace(estimate=null.estimate + effect)
        row[f"refused, {model}"] = round(1 - len(null.estimate) / runs, 4)
        row[f"power, {model}"] = round(np.sum(pvalues(shifted) <= 0.05) / runs, 4)
        row[f"level, {model}"] = _rate(null, runs)
        for name, setting in unlike.items():
            row[f"level, {name}, {model}"] = _rate(simulate(seed, setting, runs, pooled), runs)
    return row


def _rate(effects: TEstimates, runs: int) -> float:
    """Among the trials that are not refused, if there are enough of them to tell."""
    if len(effects.estimate) < runs / 5:
        return np.nan
    return float(np.mean(pvalues(effects) <= 0.05).round(4))


def pooling(runs: int = RUNS) -> Iterator[Row]:
    sizes = (10, 15, 20, 25, 30, 40, 60)
    models = [(3, 1), (1, 1), (3, 4), (6, 1)]
    designs = [(size, *model) for model, size in product(models, sizes)]
    return each_setting(_pooling, designs, runs)


def gappy_trial(rng: Generator, unmeasured: float = 0) -> pd.DataFrame:
    """Three arms of 30 that differ in slopes, spread and dropout, but not in their means.

    A tenth of the later values are then lost at random, which leaves gaps. So are the share
    ``unmeasured`` of the baselines, which get the overall mean, as the call's message advises.
    """
    covs = []
    for correlation, scale in ((0.7, 1), (0.9, 2), (0.4, 1)):
        deviations = np.array([1, scale, scale, scale])
        covs.append(autoregressive(4, correlation) * np.outer(deviations, deviations))
    trial = mc.simulate_trial([30, 30, 30], 0, covs, leaving=0.08, slope=[0, 1, -1], rng=rng)
    later = ["x2", "x3", "x4"]
    trial[later] = trial[later].mask(rng.random((len(trial), 3)) < 0.1)
    baseline = trial["x1"].mask(rng.random(len(trial)) < unmeasured)
    return trial.assign(x1=baseline.fillna(baseline.mean()))


@quietly
def call_rates(seed: int, unmeasured: float, runs: int) -> Row:
    """The call itself. Each rate is among the trials that it does not refuse."""
    rng, found = np.random.default_rng(seed), []
    for _ in trange(runs, delay=2, leave=False):
        try:
            effect = mc.treatment_effect(
                gappy_trial(rng, unmeasured), "group", control=0, covariates="x1"
            )
        except mc.DataError:
            continue
        last = effect.effects([0, 0, 1])["pvalue"]
        together = effect.effects(adjust="max-t", draws=999, rng=rng, workers=1)["pvalue"]
        found.append([*last, together.min()])
    rates = np.mean(np.array(found) <= 0.05, axis=0).round(4)
    names = ["last visit, arm 1", "last visit, arm 2", "any of six, max-t"]
    return {
        "baselines filled in": unmeasured,
        "runs": runs,
        "refused": runs - len(found),
        **dict(zip(names, rates, strict=True)),
    }


def treatment_call_levels(runs: int = 4000) -> Iterator[Row]:
    return each_setting(call_rates, [0.1], runs)


class Doses(NamedTuple):
    """Four arms with equal means, a baseline and three later visits."""

    sizes: tuple[int, ...]
    slope: float = 0  # of the log odds of leaving: its sign alternates from arm to arm
    last_scale: float = 1  # of the highest dose's values after the baseline
    pooled: bool = False


DOSES = [
    Doses((12, 12, 12, 12)),
    Doses((12, 12, 12, 12), pooled=True),
    Doses((8, 8, 8, 8), slope=1, pooled=True),
    Doses((40, 15, 15, 15), slope=1),
    Doses((15, 15, 15, 60), slope=2),
    Doses((60, 30, 20, 12), slope=1, last_scale=2),
    Doses((60, 30, 20, 12), slope=1, last_scale=2, pooled=True),
    Doses((50, 50, 50, 50), slope=2, last_scale=2),
]
TREND, ALL_DOSES = [-3.0, -1, 1, 3], [-1, 1 / 3, 1 / 3, 1 / 3]


def draw_doses(rng: Generator, doses: Doses, n_trials: int) -> Trials:
    samples = []
    for arm, size in enumerate(doses.sizes):
        slope = doses.slope * (-1) ** arm
        rows = normal_arm(rng, n_trials * size, autoregressive(4), 0.08, slope)
        samples.append(rows.reshape(n_trials, size, -1))
    samples[-1][:, :, 1:] *= doses.last_scale
    baselines, values = np.split(np.concatenate(samples, axis=1), [1], axis=2)
    return Trials(baselines, values, np.repeat(range(len(doses.sizes)), doses.sizes))


def dose_rates(seed: int, doses: Doses, runs: int = RUNS) -> Row:
    """The levels of ``effects(groups=...)`` at the last visit, in the trials that are analysed."""
    rng = np.random.default_rng(seed)
    found: dict[str, list[float]] = {"trend": [], "all doses": []}
    for start in range(0, runs, _AT_A_TIME):
        trials = draw_doses(rng, doses, min(_AT_A_TIME, runs - start))
        for name, weights in zip(found, (TREND, ALL_DOSES), strict=True):
            own = pvalues(last_visit(trials, doses.pooled, weights))
            found[name] += own[~np.isnan(own)].tolist()
    rates = {name: np.mean(np.array(own) <= 0.05).round(4) for name, own in found.items()}
    return {**doses._asdict(), "runs": runs, "refused": runs - len(found["trend"]), **rates}


def trend_levels(runs: int = RUNS) -> Iterator[Row]:
    return each_setting(dose_rates, DOSES, runs)
