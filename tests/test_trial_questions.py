"""Dose trends, one visit, margins and each arm's own change."""

import numpy as np
import pytest
from scipy import stats

import mono_core as mc
from tests.support import assert_close, load, reference

CHICKS = {"columns": ["day6", "day12", "day18", "day21"], "covariates": "day0", "control": "diet1"}
GROUPS = {
    "trend": {"diet4": 3, "diet3": 1, "diet2": -1, "diet1": -3},
    "pooled": [-1, 1 / 3, 1 / 3, 1 / 3],
}


@pytest.fixture(scope="module")
def fit():
    return mc.mmrm(load("chickweight"), "group", method="kenward-roger", **CHICKS)


@pytest.fixture(scope="module")
def doses():
    return mc.treatment_effect(load("chickweight"), "group", pooled=True, **CHICKS)


@pytest.fixture(scope="module")
def blues():
    return mc.treatment_effect(load("btheb"), "group", control="TAU", covariates="bdi_pre")


def test_combinations_of_groups_against_a_margin_equal_those_of_emmeans(fit):
    expected = reference("emmeans")
    found = fit.effects(groups=GROUPS, margin=10)
    assert found.index.names == ["comparison", "variable"]
    assert_close(found.loc[map(tuple, expected["rows"]), :], expected["combinations"], 2e-6)


def test_max_t_at_one_visit_is_dunnetts_method(fit):
    expected = np.array(reference("emmeans")["dunnett"])
    found = fit.effects(visit="day21", adjust="max-t", draws=10**6)
    assert_close(found.iloc[:, :3], expected[:, :3], 1e-6)
    # Ours keeps each row's own t law, and emmeans takes one multivariate t for all. Bonferroni's
    # intervals are 1.6% wider than its.
    assert_close(found["high"] - found["estimate"], expected[:, 4] - expected[:, 0], 0.005)


def test_one_visit_is_adjusted_for_its_own_rows_alone(fit, doses):
    for result in (fit, doses):
        plain = result.effects().xs("day21", level="variable", drop_level=False)
        found = result.effects(visit="day21", adjust="bonferroni")
        assert found.index.tolist() == plain.index.tolist()
        assert_close(found["pvalue"], np.minimum(3 * plain["pvalue"], 1))
        assert len(result.effects(visit=["day21", "day6"])) == 6
        named = result.effects({"first": [1, 0, 0, 0], "last": [0, 0, 0, 1]}, visit="last")
        assert_close(named, plain)


def test_a_combination_that_is_a_pair_is_that_pair(fit, doses):
    for result in (fit, doses):
        found = result.effects(groups={"diet3": 1, "diet1": -1})
        assert found.index[0] == ("diet3 - diet1", "day6")
        assert_close(found, result.effects().loc["diet3", "diet1"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": {"doses": [0, 1, 2, 3]}}, "'doses' sum to 6.*take their mean from each"),
        ({"groups": {"a": [-1, 0.33, 0.33, 0.33]}}, "write 1 / 3"),
        ({"groups": {"a": [0, 0, 0, 0]}}, "not all be zero"),
        ({"groups": {"a": {"diet1": -1, "diet9": 1}}}, "names 'diet9', but the groups are 'diet1'"),
        ({"groups": [-1, 1]}, "one number for each of 'diet1'"),
        ({"groups": {}}, "`groups` is empty"),
        ({"visit": "day7"}, "'day7' is not a visit. Try 'day6'"),
        ({"visit": []}, "`visit` is empty"),
        ({"margin": np.nan}, "`margin` must be one finite number"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(fit, options, message):
    with pytest.raises(ValueError, match=message):
        fit.effects(**options)


def test_doses_less_their_mean_give_the_trend(fit):
    found = fit.effects(groups={"doses": np.arange(4) - 1.5})
    assert_close(found["pvalue"], fit.effects(groups=GROUPS).loc["trend", "pvalue"])


def test_each_groups_own_change_on_complete_data_is_the_paired_t_interval():
    data = load("orthodont")
    found = mc.mmrm(data, "group", equal_cov=False).means(contrasts={"growth": [-1, 0, 0, 1]})
    for sex, rows in data.groupby("group", observed=True):
        expected = stats.ttest_rel(rows["age14"], rows["age8"]).confidence_interval()
        assert_close(found.loc[(sex, "growth"), ["low", "high"]], expected, 1e-6)


def test_the_arms_own_changes_differ_by_the_effect_on_the_change(blues):
    change = {"change": [-1, 0, 0, 1]}
    own = blues.means(contrasts=change)["estimate"].xs("change", level="variable")
    assert_close(own["BtheB"] - own["TAU"], blues.effects(change)["estimate"].iloc[0])


def _moved(data, arm, shift):
    later = data.columns[2:]
    return data.assign(**data[later].add(shift * (data.group == arm), axis=0))


def test_a_margin_is_a_test_of_zero_once_it_is_taken_from_the_treated_arm(blues):
    data = _moved(load("btheb"), "BtheB", -3)
    moved = mc.treatment_effect(data, "group", control="TAU", covariates="bdi_pre")
    assert_close(blues.effects(margin=3)["pvalue"], moved.effects()["pvalue"])
    assert_close(blues.tipping_point(margin=3), moved.tipping_point())
    assert blues.effects(margin=3).iloc[:, :5].equals(blues.effects().iloc[:, :5])
    table = blues.sensitivity(margin=3)
    assert_close(table["pvalue"], 2 * stats.t.sf(abs(table.estimate - 3) / table.se, table.df))


def test_shifting_the_control_is_shifting_the_arm_with_their_roles_exchanged(blues):
    other = mc.treatment_effect(load("btheb"), "group", control="BtheB", covariates="bdi_pre")
    assert_close(blues.tipping_point(shift="control", margin=3), other.tipping_point(margin=-3))


def test_an_infinite_tipping_point_is_noticed_if_only_the_controls_are_missing():
    data = load("btheb").query("group == 'TAU' or bdi_8m.notna()")
    effect = mc.treatment_effect(data, "group", control="TAU", covariates="bdi_pre")
    with pytest.warns(mc.DataWarning, match="'BtheB' has no missing value.*shift='control'"):
        assert effect.tipping_point().tolist() == [np.inf]
    assert np.isfinite(effect.tipping_point(shift="control")).all()


def test_the_plots_show_the_margin_and_the_comparisons(blues, doses):
    for ax in (blues.plot_sensitivity(margin=3), blues.plot_effects(margin=3)):
        assert ax.lines[-1].get_xdata()[0] == 3
        assert ax.get_legend().texts[0].get_text() == "margin, 3"
    ax = blues.plot_tipping(margin=3)
    assert [x.get_text() for x in ax.get_legend().texts[:3]] == ["below 3", "includes 3", "above 3"]
    assert_close(ax.lines[-1].get_xdata(), blues.tipping_point(margin=3))

    ax = doses.plot_effects(groups=GROUPS, visit="day21")
    assert [x.get_text() for x in ax.get_yticklabels()] == ["trend: day21", "pooled: day21"]
    expected = doses.effects(groups=GROUPS, visit="day21")["estimate"]
    assert_close(ax.collections[1].get_offsets()[:, 0], expected)
