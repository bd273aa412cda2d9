"""The general model, from the DataFrame to the table of effects."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mono_core as mc

from .measure import Line, best_times, peak_bytes, ratio, run_r
from .trials import autoregressive, with_gaps


def _trial(subjects: int, visits: int, covariates: int = 1) -> pd.DataFrame:
    """Two arms, with a tenth of the values missing anywhere."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((subjects, covariates))
    values = with_gaps(rng, subjects, visits, missing=0.1) + x[:, :1]
    names = ["baseline", *(f"x{j}" for j in range(1, covariates))]
    frame = pd.DataFrame(np.hstack([x, values]), columns=names + [f"y{j}" for j in range(visits)])
    frame.insert(0, "group", np.resize(["control", "treated"], subjects))
    return frame.rename_axis("id")


def _effects(data: pd.DataFrame) -> pd.DataFrame:
    return mc.mmrm(data, "group", covariates=["baseline"]).effects()


def _beside_gls(subjects: int, visits: int, repeats: int, target: float) -> Line:
    data = _trial(subjects, visits)
    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(path := Path(folder, "trial.csv"))
        seconds, loglik = map(float, run_r("gls.R", "nlme", path, repeats).split())
    ours = mc.mmrm(data, "group", covariates=["baseline"]).loglik
    np.testing.assert_allclose(ours, loglik, atol=1e-3)
    [time] = best_times(lambda: _effects(data), repeats=20)
    what = f"nlme::gls / mmrm, {subjects:,} subjects by {visits} visits"
    return Line(what, seconds / time, f"{seconds:.3g} s / {time:.3g} s", at_least=target)


def gls() -> Iterator[Line]:
    yield _beside_gls(300, 5, repeats=3, target=100)


def slow_gls() -> Iterator[Line]:
    yield _beside_gls(1000, 10, repeats=1, target=1000)


def littles_test() -> Iterator[Line]:
    data = _trial(1000, 6).drop(columns="baseline")
    yield ratio(
        "checks.mcar with gaps / mmrm, 1,000 by 6",
        partial(mc.checks.mcar, data, "group"),
        partial(mc.mmrm, data, "group"),
        at_most=3,
    )


def model_size() -> Iterator[Line]:
    for subjects in (1000, 10_000):
        small, large = _trial(subjects, 10), _trial(10 * subjects, 10)
        yield ratio(
            f"mmrm, ten times {subjects:,} subjects",
            partial(_effects, large),
            partial(_effects, small),
            at_most=12,
        )
    data = _trial(1000, 30, covariates=5)
    for equal_cov in (True, False):
        options = {"covariates": data.columns[1:6], "equal_cov": equal_cov}
        peak = peak_bytes(partial(mc.mmrm, data, "group", **options))
        what = f"GB for mmrm, 30 visits, equal_cov={equal_cov}"
        yield Line(what, peak / 1e9, "1,000 subjects, 5 covariates", at_most=2)


def _treatment_effect(data: pd.DataFrame) -> pd.DataFrame:
    return mc.treatment_effect(data, "group", control="control", covariates="baseline").effects()


def _jackknife_by_hand(data: pd.DataFrame, **options: Any) -> None:
    """Only the fits: a user would have the imputation and the regression still to do."""
    for subject in data.index:
        mc.mmrm(data.drop(subject), "group", covariates="baseline", **options)


def treatment_effect() -> Iterator[Line]:
    data = _trial(200, 4)
    own_models = {"equal_cov": False, "equal_slopes": False}
    for model, options, target in (("the same model", own_models, 4), ("its defaults", {}, 3)):
        yield ratio(
            f"200 calls of mmrm, {model} / treatment_effect",
            partial(_jackknife_by_hand, data, **options),
            partial(_treatment_effect, data),
            at_least=target,
        )
    effect = mc.treatment_effect(data, "group", control="control", covariates="baseline")
    yield ratio(
        "shifted, by 100 shifts / by one",
        partial(effect.shifted, np.linspace(-5, 5, 100)),
        partial(effect.shifted, 1),
        at_most=5,
    )
    yield ratio(
        "treatment_effect, ten times 2,000 an arm",
        partial(_treatment_effect, _trial(40_000, 4)),
        partial(_treatment_effect, _trial(4000, 4)),
        repeats=2,
        at_most=12,
    )


def _monotone(subjects: int, visits: int) -> pd.DataFrame:
    """Two arms with a baseline, which lose about a quarter of their subjects."""
    sizes: Any = {"control": subjects // 2, "treated": subjects // 2}
    trial = mc.simulate_trial(sizes, 0, autoregressive(visits + 1), 0.28 / visits, slope=0.5)
    return trial.rename(columns={"x1": "baseline"})


def phase_three() -> Iterator[Line]:
    """Each is against one fit of mmrm's default model to the same table."""
    model: dict[str, Any] = {"control": "control", "covariates": "baseline"}
    monotone = _monotone(1200, 8)
    gappy = _trial(1200, 8).assign(
        site=pd.Categorical(np.random.default_rng(0).integers(40, size=1200))
    )
    cases: Any = (
        ("monotone", monotone, {}, 10, 10),
        ("gaps and 40 sites", gappy, {"shared": "site"}, 200, 2),
    )
    for what, data, more, target, repeats in cases:
        yield ratio(
            f"treatment_effect / mmrm, 1,200 by 8, {what}",
            partial(mc.treatment_effect, data, "group", **model, **more),
            partial(mc.mmrm, data, "group", **model, **more),
            repeats=repeats,
            at_most=target,
        )
    effect = partial(mc.treatment_effect, group="group", **model)
    yield ratio(
        "treatment_effect, monotone, ten times 1,200",
        partial(effect, _monotone(12_000, 8)),
        partial(effect, monotone),
        at_most=15,
    )


def planning() -> Iterator[Line]:
    cov = autoregressive(4)
    options: dict[str, Any] = {"leaving": 0.1, "slope": 1.5}
    plans: list[Any] = [[[0] * 4, np.linspace(0, effect, 4)] for effect in (0.4, 1)]
    for means in plans:
        sizes = mc.trial_size(means, cov, **options).tolist()
        trial = mc.simulate_trial(sizes, means, cov, **options)
        fit, one_thread, power, size = best_times(
            partial(mc.mmrm, trial, "group", covariates="x1"),
            partial(mc.trial_power, sizes, means, cov, workers=1, **options),
            partial(mc.trial_power, sizes, means, cov, **options),
            partial(mc.trial_size, means, cov, **options),
            repeats=3,
        )
        each = one_thread / 10_000
        what = f"a trial of trial_power / mmrm, {sizes[0]} an arm"
        yield Line(what, each / fit, f"{each:.3g} s / {fit:.3g} s", at_most=0.3)
        what = f"trial_size / trial_power, {sizes[0]} an arm"
        yield Line(what, size / power, f"{size:.3g} s / {power:.3g} s", at_most=6)

    # A new slope each time, so that the chances of leaving are never remembered.
    slopes = iter(np.linspace(1, 2, 3))
    kept = (1, 0.85, 0.7, 0.6)
    yield ratio(
        "trial_power, retention / leaving",
        lambda: mc.trial_power(100, plans[0], cov, retention=kept, slope=next(slopes)),
        partial(mc.trial_power, 100, plans[0], cov, **options),
        repeats=3,
        at_most=1.5,
    )
    yield ratio(
        "simulate_trial in a loop, retention / leaving",
        partial(mc.simulate_trial, 100, plans[0], cov, retention=kept, slope=1.5),
        partial(mc.simulate_trial, 100, plans[0], cov, **options),
        repeats=50,
        at_most=2,
    )
