"""Which test survives what: every test, on the same trials, in each of several settings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from tqdm import trange

import mono_core as mc
from mono_core.core.arrays import Array
from mono_core.trial.many_trials import Trials

from .. import trials
from ..trials import autoregressive, with_dropout
from .general import fits
from .study import SHORT_RUNS, Pair, Row, each_setting, quietly

RUNS = 4000


class Setting(NamedTuple):
    """Two arms and four visits. Correlations are all 0.7, as the intraclass test needs."""

    sizes: tuple[int, int] = (50, 50)
    slopes: Pair = (0, 0)
    scales: Pair = (1, 1)
    skewed: bool = False
    fading: Pair | None = None  # each arm's correlation at lag 1, if they fade instead
    baseline: bool = False  # whether the first visit is a covariate, which no scale touches


SETTINGS = {
    "MCAR": Setting(),
    "MCAR, fading correlations": Setting(fading=(0.7, 0.7)),
    "MAR, alike": Setting(slopes=(2, 2)),
    "MAR, different": Setting(slopes=(2, -2)),
    "unequal covariances, equal arms": Setting(scales=(2, 1)),
    "unequal covariances, unequal arms": Setting(sizes=(25, 75), scales=(2, 1)),
    "unequal covariances, MAR": Setting(slopes=(2, 2), scales=(2, 1)),
    "skewed, MCAR": Setting(skewed=True),
    "skewed, MAR different": Setting(slopes=(2, -2), skewed=True),
    "baseline, MAR different": Setting(slopes=(2, -2), fading=(0.7, 0.7), baseline=True),
    "baseline, unequal slopes, MCAR": Setting(scales=(2, 1), fading=(0.9, 0.3), baseline=True),
    "baseline, unequal slopes, MAR": Setting(
        slopes=(2, 2), scales=(2, 1), fading=(0.9, 0.3), baseline=True
    ),
}


def draw(rng: Generator, setting: Setting) -> list[Array]:
    """One trial, in which the arms have the same means."""
    samples = []
    for arm, size in enumerate(setting.sizes):
        cov: Array = 0.7 + 0.3 * np.eye(4)
        if setting.fading:
            cov = autoregressive(4, setting.fading[arm])
        rows = with_dropout(rng, size, setting.slopes[arm], cov=cov, skewed=setting.skewed)
        rows[:, int(setting.baseline) :] *= setting.scales[arm]
        samples.append(rows)
    return samples


def exact_tests(rng: Generator, samples: list[Array], baseline: bool) -> dict[str, float]:
    """The papers' tests and the step-down test. Those that can adjust for a baseline do."""
    # Fresh draws give a Monte Carlo test its exact level, however few they are.
    options: dict[str, Any] = {"draws": 99, "rng": rng, "workers": 1}
    results: dict[str, mc.Result] = {
        "complete cases": mc.two_sample([rows[~np.isnan(rows[:, 3])] for rows in samples]),
        "simplified": mc.two_sample(samples, statistic="simplified", **options),
        "naito": mc.submean.two_sample(samples, given=[0], statistic="naito", **options),
    }
    if baseline:
        options["given"] = [0]
        results["conditional"] = mc.submean.two_sample(samples, **options)
        results["likelihood ratio"] = mc.submean.k_sample(samples, given=[0])
    else:
        results["conditional"] = mc.two_sample(samples, **options)
        results["likelihood ratio"] = mc.k_sample(samples)
    results["step-down"] = mc.step_down(samples, given=[0] if baseline else [])
    results["intraclass"] = mc.intraclass.two_sample(samples)
    return {name: result.pvalue for name, result in results.items()}


def model_tests(samples: list[Array], baseline: bool) -> dict[str, float]:
    """The joint tests of `mmrm`, and the last visit's effect by `treatment_effect`."""
    every_method = ("satterthwaite", "kenward-roger", "observed")
    own_slopes = "mmrm, own covariances and slopes"
    models: dict[str, tuple[tuple[str, ...], dict[str, bool]]] = {
        "mmrm": (every_method, {}),
        "mmrm, own covariances": (every_method, {"equal_cov": False}),
    }
    if baseline:
        models[own_slopes] = (("observed",), {"equal_cov": False, "equal_slopes": False})
    pvalues = {}
    for label, (methods, options) in models.items():
        for method, fit in fits(samples, *methods, covariates=[0] if baseline else [], **options):
            pvalues[f"{label}, {method}"] = fit.tests()["pvalue"].get("equal", np.nan)
    if not baseline:  # with no covariate there are no slopes, so it is the same model
        pvalues[f"{own_slopes}, observed"] = pvalues.get("mmrm, own covariances, observed", np.nan)

    arms = np.repeat([0, 1], [len(rows) for rows in samples])
    covariates, values = np.split(np.vstack(samples)[None], [int(baseline)], axis=2)
    pvalues["treatment_effect"] = trials.pvalues(
        trials.last_visit(Trials(covariates, values, arms))
    )[0]
    return pvalues


@quietly
def rates(seed: int, name: str, runs: int) -> Row:
    """A rate is among the trials that gave a p-value: nearly all."""
    rng, setting, found = np.random.default_rng(seed), SETTINGS[name], []
    for _ in trange(runs, delay=2, leave=False):
        samples = draw(rng, setting)
        exact = exact_tests(rng, samples, setting.baseline)
        found.append(exact | model_tests(samples, setting.baseline))
    pvalues = pd.DataFrame(found)
    if runs > SHORT_RUNS:
        print(f"{name}: no test has fewer than {pvalues.count().min():,} p-values", flush=True)
    return {"setting": name, "runs": runs, **((pvalues <= 0.05).sum() / pvalues.count()).round(4)}


def which_test_levels(runs: int = RUNS) -> Iterator[Row]:
    return each_setting(rates, SETTINGS, runs)
