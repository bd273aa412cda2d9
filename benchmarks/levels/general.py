"""The levels of `mmrm` and of `step_down`, under MAR and unequal covariances."""

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from tqdm import trange

import mono_core as mc

from ..trials import autoregressive, with_dropout
from .study import Pair, Row, each_setting, quietly

# Sizes, dropout slopes, scales (applied after dropout), and whether Σ is fitted as common.
MMRM_SETTINGS = [
    ((30, 30), (0, 0), (1, 1), True),
    ((30, 30), (2, 2), (1, 1), True),
    ((30, 30), (2, 0), (1, 1), True),
    ((30, 30), (2, -2), (1, 1), True),
    ((150, 150), (2, -2), (1, 1), True),
    ((20, 60), (0, 0), (2, 1), True),
    ((20, 60), (0, 0), (2, 1), False),
    ((40, 40), (2, 2), (2, 1), False),
]


def fits(data: Any, *methods: str, **options: Any) -> Iterator[tuple[str, mc.ModelFit]]:
    """The fit by each method, or nothing if it is refused. They share one maximum."""
    try:
        fit = mc.mmrm(data, **options)
    except mc.DataError:
        return
    for method in methods:
        fit.method = method
        yield method, fit


@quietly
def mmrm_rates(
    sizes: tuple[int, int], slopes: Pair, scales: Pair, equal_cov: bool, runs: int
) -> dict[str, float]:
    """How often mmrm rejects a true hypothesis, and how often its report warns."""
    rng, found = np.random.default_rng(0), []
    for _ in trange(runs, delay=2, leave=False):
        arms = zip(sizes, slopes, scales, strict=True)
        samples = [scale * with_dropout(rng, size, slope) for size, slope, scale in arms]
        row, errors = {}, {}
        for method, fit in fits(samples, "kenward-roger", "observed", equal_cov=equal_cov):
            effects = fit.effects()
            errors[method] = effects["se"].to_numpy()
            row[f"last visit, {method}"] = effects["pvalue"].iloc[-1] <= 0.05
            row[f"joint, {method}"] = fit.tests()["pvalue"].get("equal", 1) <= 0.05
        if not row:
            continue
        row["warned"] = (errors["observed"] > 1.05 * errors["kenward-roger"]).any()
        found.append(row)
    return {"runs": len(found), **pd.DataFrame(found).mean().round(4)}


def mmrm_levels(runs: int = 12_000) -> Iterator[Row]:
    for setting in MMRM_SETTINGS:
        labels = dict(zip(("sizes", "slopes", "scales", "equal_cov"), setting, strict=True))
        yield labels | mmrm_rates(*setting, runs)


def step_down_rate(size: int, slopes: tuple[float, ...], runs: int) -> float:
    rng, mean, rejected = np.random.default_rng(0), 0 if len(slopes) == 1 else None, 0
    for _ in trange(runs, delay=2, leave=False):
        samples = [with_dropout(rng, size, slope, least=2) for slope in slopes]
        rejected += mc.step_down(samples, mean=mean).pvalue <= 0.05
    return rejected / runs


def step_down_levels(runs: int = 100_000) -> Iterator[Row]:
    for size, slopes in ((40, (2,)), (30, (2, -2)), (20, (4, -4, 0))):
        level = step_down_rate(size, slopes, runs)
        yield {"size": size, "slopes": slopes, "runs": runs, "level": level}


class SmallGroups(NamedTuple):
    """Groups with the same law. Half of each leaves halfway, completely at random."""

    sizes: tuple[int, ...]
    visits: int
    covariate: bool = False


SMALL_GROUPS = [
    SmallGroups((10, 10), 4),
    SmallGroups((20, 20), 4),
    SmallGroups((16, 16), 7),
    SmallGroups((26, 26), 7),
    SmallGroups((14, 14, 14), 4, covariate=True),
    SmallGroups((24, 24, 24), 4, covariate=True),
    SmallGroups((20, 10, 10, 10), 4),
    SmallGroups((14, 14, 14, 14), 4),
    SmallGroups((20, 20, 20, 20), 4),
    SmallGroups((26, 26, 26, 26), 7),
    SmallGroups((38, 38, 38, 38), 7),
    SmallGroups((14,) * 6, 3),
    SmallGroups((24,) * 6, 3),
]


@quietly
def joint_rates(seed: int, setting: SmallGroups, runs: int) -> Row:
    """The joint test with a matrix for each group, its warning, and the remedy that it offers."""
    rng, found = np.random.default_rng(seed), []
    n_columns = setting.visits + setting.covariate
    counts = [(size // 2, size // 2) for size in setting.sizes]
    design = mc.Design((n_columns, n_columns - setting.visits // 2), counts)
    covariates = ["x1"] if setting.covariate else []
    for _ in trange(runs, delay=2, leave=False):
        trial = design.sample(0, autoregressive(n_columns), rng)
        for _, fit in fits(
            trial, "kenward-roger", group="group", covariates=covariates, equal_cov=False
        ):
            with warnings.catch_warnings(record=True, action="always") as caught:
                pvalue = fit.tests()["pvalue"].get("equal")
            if pvalue is not None:
                warned = any(
                    "too small for the F test of 'equal'" in str(x.message) for x in caught
                )
                remedy = fit.effects(adjust="bonferroni")["pvalue"].min()
                found.append(
                    [pvalue <= 0.05, warned, pvalue <= 0.05 and not warned, remedy <= 0.05]
                )
    names = ["level", "warned", "rejects with no warning", "level, bonferroni"]
    rates = dict(zip(names, np.mean(found, axis=0).round(4), strict=True))
    return {**setting._asdict(), "runs": runs, "tested": len(found), **rates}


def joint_levels(runs: int = 4000) -> Iterator[Row]:
    return each_setting(joint_rates, SMALL_GROUPS, runs)
