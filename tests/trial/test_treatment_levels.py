"""The stored studies of treatment_effect, against an independent program and against reruns."""

import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from benchmarks.levels import general, treatment
from benchmarks.trials import last_visit
from tests.support import ROOT, assert_close

# From 20,000 runs of an independent program, for each of the settings.
LEVELS = [0.034, 0.044, 0.039, 0.048, 0.042, 0.039, 0.053, 0.056, 0.042, 0.044, 0.072]


def _stored(name):
    return pd.read_csv(ROOT / "book" / "data" / f"{name}.csv")


def _error(rate, *runs):
    return np.sqrt(rate * (1 - rate) * sum(1 / n for n in runs))


@pytest.mark.parametrize(("row", "expected"), list(enumerate(LEVELS)))
@pytest.mark.long
def test_the_stored_level_and_a_rerun_agree_with_the_independent_one(row, expected):
    rerun = treatment.level(100 + row, treatment.SETTINGS[row], runs=2000)
    for found in (_stored("treatment_levels").iloc[row], rerun):
        tolerance = 4 * _error(expected, found["runs"], 20_000) + 0.0005
        assert found["level"] == pytest.approx(expected, abs=tolerance)


def test_the_call_itself_holds_its_level_with_gaps_and_with_filled_in_baselines():
    study = _stored("treatment_call_levels")
    assert study["baselines filled in"].tolist() == [0.1]
    assert (study.iloc[:, -3:] < 0.05 + 4 * _error(0.05, 4000)).all(axis=None)


def test_the_advice_on_pooling_is_what_its_study_found():
    study = _stored("pooling")
    coefficients = study["visits"] + study["covariates"]
    small = study["spare rows"] + coefficients < 3 * coefficients
    gain = study["power, pooled"] - study["power, own"]
    assert (gain[small] >= 0.1).all() and (gain[~small] < 0.12).all()
    assert study["level, mild, pooled"][small].max().round(2) == 0.07
    assert study["level, severe, pooled"][small].max().round(2) == 0.32
    assert study.filter(regex="level.*own").max(axis=None) < 0.05 + 4 * _error(0.05, 20_000)


def test_wherever_the_joint_test_passes_seven_per_cent_it_warns_and_its_remedy_holds():
    study = _stored("joint_levels")
    assert (study["warned"][study["level"] > 0.07] > 0.9).all() and study["level"].max() > 0.1
    assert (study[["rejects with no warning", "level, bonferroni"]] < 0.07).all(axis=None)
    rerun = general.joint_rates(99, general.SMALL_GROUPS[6], runs=20)
    assert rerun["warned"] == 1


@pytest.mark.long
def test_a_trend_keeps_its_level_in_small_and_unequal_arms():
    study = _stored("trend_levels")
    levels = study[["trend", "all doses"]]
    assert (levels < 0.05 + 4 * _error(0.05, 15_000)).all(axis=None)
    rerun = treatment.dose_rates(99, treatment.DOSES[5], runs=2000)
    assert rerun["trend"] == pytest.approx(study["trend"][5], abs=4 * _error(0.05, 1500, 15_000))


@pytest.mark.parametrize("pooled", [False, True])
def test_the_study_of_trends_computes_what_the_call_does(pooled):
    trials = treatment.draw_doses(np.random.default_rng(0), treatment.DOSES[3], 1)
    data = pd.DataFrame(trials.values[0]).assign(z=trials.covariates[0, :, 0], group=trials.groups)
    effect = mc.treatment_effect(data, "group", control=0, covariates="z", pooled=pooled)
    found = effect.effects(visit=2, groups={"trend": treatment.TREND}).iloc[0, :3]
    assert_close(found, np.ravel(last_visit(trials, pooled, treatment.TREND)))
