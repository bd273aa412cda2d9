"""When mmrm says that it should not be trusted, and through which calls."""

import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import mono_core as mc
from benchmarks.trials import autoregressive, with_dropout
from tests.support import assert_close, gappy_trial, load


def _text(result):
    return " ".join(repr(result).split())


def _raised(*calls):
    with warnings.catch_warnings(record=True, action="always") as caught:
        for call in calls:
            call()
    assert all(x.category is mc.DataWarning and x.filename == __file__ for x in caught)
    return [str(x.message) for x in caught]


def _opposite_dropout():
    rng = np.random.default_rng(0)
    return mc.mmrm([with_dropout(rng, 60, slope) for slope in (2, -2)], method="kenward-roger")


@pytest.mark.parametrize("call", ["effects", "tests", "plot_effects"])
def test_short_intervals_are_raised_once_for_a_fit_by_the_calls_that_they_concern(call):
    fit = _opposite_dropout()
    assert _raised(fit.__repr__, fit.means, fit.residuals, fit.impute) == []
    [message] = _raised(getattr(fit, call), fit.effects, fit.tests)
    assert "may be too short: for a randomised trial use treatment_effect" in message
    assert message in _text(fit)
    assert len(_raised(_opposite_dropout().effects)) == 1


def test_in_one_group_the_means_are_the_effects():
    fit = mc.mmrm(with_dropout(np.random.default_rng(0), 60, 2), method="kenward-roger")
    assert _raised(fit.means)[0].endswith("too short: use method='observed'.")


def test_few_complete_subjects_are_raised_by_every_table():
    rows = np.random.default_rng(0).standard_normal((90, 3))
    rows[np.arange(3, 90), np.arange(3, 90) % 3] = np.nan
    for name in ("effects", "means", "tests"):
        assert "Only 3 subjects are complete" in _raised(getattr(mc.mmrm(rows), name))[0]
    assert "complete. With so few" not in _text(mc.mmrm(rows, covariance="cs"))


def test_an_effect_on_the_wrong_average_is_raised_and_treatment_effect_mends_it():
    data = gappy_trial(np.random.default_rng(0), (200, 200), missing=0).drop(columns=["z", "site"])
    data["y2"] += 3 * data.x * data.group  # so the effect on everyone is 0.5 + 3 × the mean of x
    data.loc[data.x > 0.8, ["y0", "y1", "y2"]] = np.nan
    options = {"covariates": "x", "control": 0}
    fit = mc.mmrm(data, "group", equal_slopes=False, **options)
    assert _raised(fit.tests) == [] and "use treatment_effect" in _raised(fit.effects)[0]
    truth = 0.5 + 3 * data.x.mean()
    assert fit.effects()["high"].iloc[-1] < truth
    row = mc.treatment_effect(data, "group", **options).effects().iloc[-1]
    assert row.low < truth < row.high


@pytest.mark.parametrize(("size", "equal_cov"), [(5, False), (5, True), (20, False)])
def test_a_joint_test_of_small_groups_with_a_matrix_each_is_doubted(size, equal_cov):
    counts = [(2 * size, 2 * size), *[(size + 1, size)] * 3]
    data = mc.Design((4, 2), counts).sample(0, autoregressive(4))
    fit = mc.mmrm(data, "group", equal_cov=equal_cov, method="observed")
    doubted = size == 5 and not equal_cov
    assert _raised(fit.effects) == []
    assert any("too small for the F test of 'equal'" in x for x in _raised(fit.tests)) == doubted
    assert ("too small for the F test" in _text(fit)) == doubted


def test_the_assumptions_include_equal_slopes_and_name_the_call_that_needs_none():
    data, options = load("btheb"), {"covariates": "bdi_pre"}
    text = _text(mc.mmrm(data, "group", **options))
    assert "equal slopes in all groups on bdi_pre" in text and "treatment_effect" in text
    assert "equal slopes in all" not in _text(mc.mmrm(data, "group", equal_slopes=False, **options))


def test_subjects_with_their_own_times_are_told_why_and_the_recipe_works():
    rng = np.random.default_rng(0)
    planned = pd.DataFrame(rng.standard_normal((24, 3)), columns=[14, 28, 56])
    long = planned.rename_axis("id").reset_index().melt("id", var_name="planned", value_name="y")
    long["day"] = long["planned"].astype(float) + rng.uniform(-3, 3, len(long))
    with pytest.warns(
        mc.DataWarning, match="72 visits, but no subject has more than 3.*pandas.cut"
    ):
        wide = mc.to_wide(long, subject="id", time="day", value="y")
    for group in (None, np.arange(24) % 2):
        with pytest.raises(mc.DataError, match="their own times.*pandas.cut"):
            mc.mmrm(wide, group)
    many = pd.concat([long.assign(id=long.id + 24 * k, day=long.day + k / 99) for k in range(9)])
    with pytest.raises(mc.DataError, match="their own times.*pandas.cut"):
        mc.to_wide(many, subject="id", time="day", value="y")

    long["visit"] = pd.cut(long["day"], [0, 21, 42, 70], labels=["week2", "week4", "week8"])
    fit = mc.mmrm(mc.to_wide(long, subject="id", time="visit", value="y"))
    assert_close(fit.effects()["estimate"], planned.mean())


def test_plain_likelihood_needs_no_method_and_a_method_may_have_capitals():
    data = load("btheb")
    plain = mc.mmrm(data, "group", reml=False)
    assert plain.method == "satterthwaite"
    assert_close(plain.loglik, mc.mle(data, "group").loglik)
    assert mc.mmrm(data, "group", method="Kenward-Roger").method == "kenward-roger"


@pytest.mark.parametrize("equal_slopes", [True, False])
def test_equal_weights_give_the_least_squares_means(equal_slopes):
    data = gappy_trial(np.random.default_rng(0), (40, 40), missing=0)
    data["site"] = data["site"].where(data.x > -0.3, "a")
    options = {"columns": ["y1"], "covariates": ["x", "site"], "equal_slopes": equal_slopes}
    means = mc.mmrm(data, "group", **options).means(0.8, weights="equal")
    ols = smf.ols(f"y1 ~ C(group) {'+' if equal_slopes else '*'} (x + site)", data).fit()
    for group in (0, 1):
        grid = pd.DataFrame({"group": group, "x": data.x.mean(), "site": ["a", "b", "c"]})
        rows = data.iloc[:3].assign(**grid.set_axis(data.index[:3]))
        design = smf.ols(ols.model.formula, pd.concat([rows, data])).exog[:3]
        expected = ols.t_test(design.mean(axis=0))
        found = means.loc[group].iloc[0][["estimate", "se", "low", "high"]]
        assert_close(
            found, [expected.effect[0], expected.sd[0, 0], *expected.conf_int(0.2)[0]], 1e-7
        )
