"""The level of each call as it comes, when dropout depends on earlier values."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit
from tqdm import trange

import mono_core as mc
from mono_core.core.arrays import Array

from ..trials import autoregressive, normal_arm
from .general import fits
from .study import Row, each_setting, quietly


class Setting(NamedTuple):
    """The log odds of leaving are slope × the previous value − ``staying``."""

    size: int
    slopes: tuple[float, ...]  # one for each group
    staying: float = 1.8
    visits: int = 4
    correlation: float = 0.7
    contrasts: str = ""


SETTINGS = [
    Setting(40, (0,)),
    Setting(40, (2,)),
    Setting(30, (2, -2)),
    Setting(15, (2, -2)),
    Setting(20, (2, -2, 0)),
]
CONTRAST_SETTINGS = [
    Setting(15, (0,), staying=0.5, visits=2, contrasts="a pair"),
    Setting(15, (2,), staying=0.5, visits=2, contrasts="a pair"),
    Setting(40, (2,), contrasts="flat"),
    Setting(20, (0,), staying=1.2, correlation=0.3, contrasts="last minus first"),
    Setting(15, (0, 0), staying=1.5, contrasts="parallel"),
    Setting(30, (2, -2), contrasts="parallel"),
    Setting(20, (2, -2, 0), contrasts="parallel"),
]


def draw(rng: Generator, setting: Setting) -> list[Array]:
    """Groups with equal means. A study with too few complete rows to analyse is drawn again."""
    cov = autoregressive(setting.visits, setting.correlation)
    leaving = expit(-setting.staying)
    while True:
        samples = [normal_arm(rng, setting.size, cov, leaving, slope) for slope in setting.slopes]
        complete = [np.isfinite(rows[:, -1]).sum() for rows in samples]
        if min(complete) >= 3 and sum(complete) > setting.visits + len(samples):
            return samples


def _pvalue(module: Any, samples: list[Array], rng: Generator, **options: Any) -> float:
    """By the module's call for this number of groups."""
    # Fresh draws give a Monte Carlo test the level of any number of draws, however few they are.
    options |= {"draws": 99, "rng": rng, "workers": 1}
    if len(samples) == 1:
        return module.one_sample(samples[0], 0, **options).pvalue
    test = module.two_sample if len(samples) == 2 else module.compare
    return test(samples, **options).pvalue


def _rates(setting: Setting, found: list[dict[str, float]]) -> Row:
    pvalues = pd.DataFrame(found)
    rates = ((pvalues <= 0.05).sum() / pvalues.count()).round(4)
    return {**setting._asdict(), "runs": len(found), **rates}


@quietly
def default_rates(seed: int, setting: Setting, runs: int) -> Row:
    rng, found = np.random.default_rng(seed), []
    for _ in trange(runs, delay=2, leave=False):
        samples = draw(rng, setting)
        pvalues = {
            "default": _pvalue(mc, samples, rng),
            "simplified": _pvalue(mc, samples, rng, statistic="simplified"),
            "submean, default": _pvalue(mc.submean, samples, rng, given=[0]),
            "submean, naito": _pvalue(mc.submean, samples, rng, given=[0], statistic="naito"),
        }
        for method, fit in fits(samples, "observed", "kenward-roger"):
            pvalues[f"mmrm, {method}, last visit"] = fit.effects()["pvalue"].iloc[-1]
            if len(samples) > 1:
                pvalues[f"mmrm, {method}, joint"] = fit.tests()["pvalue"].get("equal", np.nan)
        found.append(pvalues)
    row = _rates(setting, found)
    return {name: value for name, value in row.items() if name not in Setting._field_defaults}


def contrast_rates(seed: int, setting: Setting, runs: int) -> Row:
    rng, found = np.random.default_rng(seed), []
    contrasts = np.diff(np.eye(setting.visits), axis=0)
    if setting.contrasts == "last minus first":
        contrasts = contrasts.sum(axis=0)
    for _ in trange(runs, delay=2, leave=False):
        samples = draw(rng, setting)
        complete = [rows[np.isfinite(rows[:, -1])] for rows in samples]
        found.append(
            {
                "all rows": _pvalue(mc, samples, rng, contrasts=contrasts),
                "complete cases": _pvalue(mc, complete, rng, contrasts=contrasts),
            }
        )
    return _rates(setting, found)


def default_levels(runs: int = 8000) -> Iterator[Row]:
    return each_setting(default_rates, SETTINGS, runs)


def contrast_levels(runs: int = 10_000) -> Iterator[Row]:
    return each_setting(contrast_rates, CONTRAST_SETTINGS, runs)
