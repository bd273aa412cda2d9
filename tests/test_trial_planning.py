"""trial_power and trial_size, against another program and against a loop over the public calls."""

import re
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mono_core as mc
from benchmarks.trials import autoregressive, last_visit
from mono_core.trial.many_trials import Trials
from tests.support import assert_close, assert_rate


def _plan(visits, *effects):
    """Means and a covariance matrix, for a baseline and some later visits."""
    means = [np.linspace(0, effect, visits + 1) for effect in (0, *effects)]
    return means, autoregressive(visits + 1)


def _loop(sizes, plan, leaving, runs, slope=0, margin=0, adjust=None, **model):
    """For each trial and treated arm, whether the call's interval lay above the margin."""
    rng, found = np.random.default_rng(1), []
    for _ in range(runs):
        data = mc.simulate_trial(sizes, *plan, leaving, slope=slope, rng=rng)
        try:
            effect = mc.treatment_effect(data, "group", control=0, **model)
            found.append(effect.effects(visit=data.columns[-1], adjust=adjust)["low"] > margin)
        except mc.DataError:
            found.append([False] * (len(sizes) - 1))
    return np.array(found)


@pytest.mark.parametrize(
    ("visits", "effect", "leaving", "slope", "size", "expected"),
    [
        (3, 0.4, 0.1, 0, 115, 0.80),
        (3, 1.0, 0.1, 0, 20, 0.73),
        (3, 0.4, 0.1, 1.5, 132, 0.71),
        (3, 0.7, 0.1, 1.5, 45, 0.68),
        (5, 0.7, 0.07, 1.5, 55, 0.64),
    ],
)
def test_the_powers_of_an_independent_program(visits, effect, leaving, slope, size, expected):
    row = mc.trial_power(size, *_plan(visits, effect), leaving, slope=slope, draws=4000).iloc[0]
    assert row["effect"] == effect
    assert_close(row["error"], np.sqrt(row["power"] * (1 - row["power"]) / 4000))
    # Its figures are from 4,000 runs too, and rounded.
    assert row["power"] == pytest.approx(expected, abs=0.005 + 4 * np.sqrt(2) * row["error"])


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.parametrize(
    ("size", "pooled", "leaving"), [(8, False, 0.1), (4, True, 0.1), (4, False, 0.03)]
)
def test_each_trial_of_a_batch_is_analysed_or_refused_as_by_the_call(size, pooled, leaving):
    rng = np.random.default_rng(0)
    tables = [mc.simulate_trial([size] * 2, *_plan(3, 1), leaving, rng=rng) for _ in range(40)]
    arrays = np.split(np.array([table.iloc[:, 1:] for table in tables]), [1], axis=2)
    batch = np.column_stack(last_visit(Trials(*arrays, np.repeat([0, 1], size)), pooled))
    assert 0 < np.isnan(batch[:, 0]).sum() < len(batch)
    for table, found in zip(tables, batch, strict=True):
        try:
            effect = mc.treatment_effect(table, "group", control=0, covariates="x1", pooled=pooled)
        except mc.DataError:
            assert np.isnan(found).all()
        else:
            assert_close(found, effect.effects().iloc[-1, :3], 1e-7)


@pytest.mark.long
def test_it_agrees_with_a_plain_loop_for_three_unequal_arms_and_a_margin():
    plan, sizes = _plan(2, 0.2, 0.7), [30, 14, 20]
    options = {"slope": [1, -1, 0], "margin": -0.5, "adjust": "bonferroni", "pooled": True}
    table = mc.trial_power(sizes, *plan, 0.15, baseline=False, alternative="greater", **options)
    for events, power in zip(
        _loop(sizes, plan, 0.15, 1000, **options).T, table["power"], strict=True
    ):
        assert_rate(events, power, draws=10_000)


@pytest.mark.long
def test_a_size_has_its_power_in_a_plain_loop():
    plan = _plan(3, 0.7)
    sizes = mc.trial_size(*plan, 0.1, slope=1.5).tolist()
    assert_rate(_loop(sizes, plan, 0.1, 1500, slope=1.5, covariates="x1"), 0.8, draws=10_000)


def test_a_refused_trial_is_counted_and_is_a_failure():
    row = mc.trial_power(8, *_plan(2, 50), 0.2, draws=4000).iloc[0]
    # An arm needs five finishers: three coefficients, one to leave out, and a residual.
    analysed = stats.binom.sf(4, 8, 0.8**2) ** 2
    assert row["refused"] == pytest.approx(1 - analysed, abs=4 * row["error"] + 0.01)
    assert row["power"] == pytest.approx(1 - row["refused"], abs=0.01)
    hopeless = mc.trial_power(9, *_plan(2, 1), retention=(1, 0.1, 0.01), draws=50)
    assert hopeless[["power", "error", "refused"]].iloc[0].tolist() == [0, 0, 1]


def test_with_one_visit_and_no_dropout_the_size_is_about_that_of_a_t_test():
    options = {"leaving": 0, "baseline": False}
    sizes = mc.trial_size({"placebo": [0], "drug": [0.5]}, [[1]], **options)
    assert sizes.index.tolist() == ["placebo", "drug"]
    assert sizes.tolist() == pytest.approx([64, 64], abs=3)  # 3 subjects are 4 standard errors
    same = mc.trial_size([[0], [0]], [[1]], margin=-0.5, alternative="greater", **options)
    assert same.tolist() == sizes.tolist()


@pytest.mark.long
def test_every_comparison_reaches_the_power_and_a_smaller_trial_does_not():
    plan, options = _plan(2, 0.8, 1.2), {"slope": 1, "adjust": "bonferroni", "draws": 3000}
    sizes = mc.trial_size(*plan, 0.1, power=0.9, allocation=[2, 1, 1], **options)
    assert sizes[0] == 2 * sizes[1] == 2 * sizes[2]
    assert mc.trial_power(sizes, *plan, 0.1, **options)["power"].min() >= 0.9
    assert mc.trial_power(sizes - [6, 3, 3], *plan, 0.1, **options)["power"].min() < 0.9


@pytest.mark.long
def test_a_size_at_which_many_trials_would_be_refused_is_noticed_and_pooling_helps():
    plan = _plan(3, 4)
    with pytest.warns(mc.DataWarning, match=r"would refuse \d+% of the trials.*pooled=True"):
        sizes = mc.trial_size(*plan, 0.1, draws=500)
    assert mc.trial_power(sizes, *plan, 0.1, pooled=True, draws=500)["refused"].iloc[0] < 0.01


@pytest.mark.long
def test_the_workers_never_change_the_answer():
    arguments = (40, *_plan(2, 0.5), 0.1)
    expected = mc.trial_power(*arguments, draws=900, workers=1)
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        for workers in (3, pool.map):
            assert mc.trial_power(*arguments, draws=900, workers=workers).equals(expected)
    assert not mc.trial_power(*arguments, draws=900, rng=1).equals(expected)
    one, three = (mc.trial_size(*arguments[1:], draws=300, workers=n) for n in (1, 3))
    assert one.equals(three)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mean": [[0, 0], [0, 0]]}, "true effect of 1 equals the margin, 0"),
        ({"margin": 0.5, "alternative": "less"}, "equals the margin, 0.5"),
        ({"alternative": "less"}, "0.5, which is on the wrong side"),
        ({"leaving": 1}, r"only 0% of an arm.*as in retention=\(1, 0.9, 0.8\)\.$"),
        ({"alternative": "lower"}, "'less', 'greater'"),
        ({"allocation": [1, 10**6]}, "No size up to 100,000 an arm"),
        ({"leaving": None, "retention": (1, 1e-5)}, "enough subjects finish"),
        ({"mean": [[0, 0], [0, 1e-4]]}, "No size up to 100,000 an arm gives a power of 0.8"),
        ({"mean": [0, 0.5]}, "two or more arms"),
        ({"mean": [[0, 0], [0.5, 0.5]]}, "it is the baseline.*baseline=False"),
        ({"mean": [[1 / 3, 0], [0.5, 1]]}, r"differ \(0.333333, 0.5\)"),
        ({"mean": [[0], [1]], "cov": [[1]]}, "only visit is the baseline"),
        ({"allocation": 2}, r"pass \[1, 2\]"),
        ({"power": 1}, "`power` must be a number between 0 and 1"),
        ({"power": 0.04}, "must be above `alpha`"),
        ({"adjust": "max-t"}, "Use one of 'bonferroni'"),
        ({"pooled": "yes"}, "True or False"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(change, message):
    plan = {"mean": [[0, 0], [0, 0.5]], "cov": autoregressive(2), "leaving": 0.1}
    with pytest.raises(ValueError, match=message):
        mc.trial_size(**plan | change)


def test_a_retention_passed_as_leaving_is_refused_and_each_remedy_gives_its_reading():
    plan = _plan(2, 0.5)
    remedy = re.escape("to finish, pass retention=[1.0, 0.1, 0.028].")
    with pytest.raises(mc.DataError, match=f"only 3% of an arm.*still present.*{remedy}"):
        mc.trial_power(200, *plan, [0.9, 0.72])
    with pytest.raises(mc.DataError, match=re.escape("[[1.0, 0.9, 0.81], [1.0, 0.2, 0.04]]")):
        mc.trial_size(*plan, [[0.1], [0.8]])
    literally = mc.simulate_trial(900, *plan, retention=[1.0, 0.1, 0.028])
    assert literally.equals(mc.simulate_trial(900, *plan, [0.9, 0.72]))
    table = mc.trial_power(200, *plan, retention=(1, 0.9, 0.72), draws=10)
    assert_close(table["finish"], 0.72)


def test_the_table_shows_who_finishes_in_each_arm():
    plan, options = _plan(3, 0.5, 0.5), {"leaving": [0.1, 0.2, 0.3], "slope": [0, 2, -0.5]}
    table = mc.trial_power(20, *plan, draws=10, **options)
    assert_close(table["control_finish"], 0.9 * 0.8 * 0.7)
    trial = mc.simulate_trial(50_000, *plan, **options)
    for arm, share in table["finish"].items():
        assert_rate(trial.loc[trial["group"] == arm, "x4"].notna().to_numpy(), share)


@pytest.mark.long
def test_a_protocols_retention_needs_a_few_more_than_the_published_formula():
    means, cov, retention = _plan(3, 0.5)[0], 0.25 + 0.75 * np.eye(4), (1, 0.9, 0.8, 0.7)
    # Lu, Luo and Chen's formula adds up the information in each pattern of visits.
    information = np.zeros((4, 4))
    for j, share in enumerate(-np.diff([*retention, 0]), start=1):
        information[:j, :j] += share * np.linalg.inv(cov[:j, :j])
    formula = (
        2 * np.linalg.inv(information)[-1, -1] * (stats.norm.isf([0.025, 0.2]).sum() / 0.5) ** 2
    )
    assert np.ceil(formula) == 87  # as in the help of R's longpower
    sizes = mc.trial_size(means, cov, retention=retention, baseline=False)
    assert sizes.tolist() == pytest.approx([92, 92], abs=4)  # a standard error is 1% of the size


WEEKS = ["baseline", "week4", "week12"]
SORTED = sorted(WEEKS)
MEAN = pd.DataFrame([[0, 0, 0], [0, 0.3, 0.6]], ["placebo", "drug"], WEEKS)
COV = pd.DataFrame(autoregressive(3), WEEKS, WEEKS)


def _size(mean, cov):
    return mc.trial_size(mean, cov, retention=(1, 0.9, 0.8), draws=200).tolist()


def test_labelled_visits_are_put_in_time_order():
    expected = _size(MEAN.to_numpy(), COV.to_numpy())
    pilot = COV.loc[SORTED, SORTED]
    assert _size(MEAN[SORTED], pilot) == _size(MEAN, pilot) == _size(MEAN[SORTED], COV) == expected
    alike = 1 + np.eye(3)  # it reads the same in any order, so it needs no labels
    assert _size(MEAN[SORTED], alike) == _size(MEAN.to_numpy(), alike)
    assert mc.simulate_trial(9, 0, pilot, 0.1).equals(mc.simulate_trial(9, 0, COV, 0.1))


def test_an_argument_with_no_labels_is_refused_beside_one_that_is_out_of_order():
    expected = _size(MEAN.to_numpy(), COV.to_numpy())
    remedy = re.escape(f"List the visits in every argument as {WEEKS}")
    with pytest.raises(mc.DataError, match=f"`cov` has no labels.*{remedy}"):
        _size(MEAN[SORTED], COV.to_numpy())
    with pytest.raises(mc.DataError, match=f"`mean` has no labels.*{remedy}"):
        _size(MEAN.to_numpy(), COV.loc[SORTED, SORTED])
    assert _size(MEAN[WEEKS], COV.to_numpy()) == _size(MEAN.to_numpy(), COV[WEEKS]) == expected


@pytest.mark.parametrize(("sign", "alternative"), [(1, "less"), (-1, "greater")])
def test_only_an_interval_on_the_good_side_of_a_margin_is_a_success(sign, alternative):
    trial = {"cov": [[100]], "leaving": 0, "baseline": False, "margin": 3 * sign}
    options = trial | {"alternative": alternative, "draws": 4000}
    with pytest.raises(mc.DataError, match=f"alternative='{alternative}' if"):
        mc.trial_power(100, [[0], [0]], **trial)
    with pytest.raises(mc.DataError, match=f"{6 * sign}, which is on the wrong side"):
        mc.trial_size([[0], [6 * sign]], **options)

    truths = np.array([0, 3, 6])  # as good as the control, worse by the margin, and twice that
    table = mc.trial_power(100, sign * np.c_[[0, *truths]], **options)
    expected = stats.nct.sf(stats.t.isf(0.025, 198), 198, (3 - truths) / np.sqrt(2))
    errors = np.sqrt(expected * (1 - expected) / 4000)
    assert (abs(table["power"] - expected) <= 4 * errors).all()


def test_a_trial_past_the_limit_is_refused_at_once():
    with pytest.raises(mc.DataError, match="600,000,000 values, and the limit is 100,000,000"):
        mc.trial_power(10**8, *_plan(2, 0.5), 0.1)
    with pytest.raises(mc.DataError, match="the limit is 100,000,000"):
        mc.trial_size(*_plan(99, *[1] * 19), 0, allocation=[1] + [100] * 19)


def test_sizes_and_means_must_agree_on_the_control():
    means, cov = {"placebo": [0, 0], "drug": [0, 0.5]}, autoregressive(2)
    with pytest.raises(mc.DataError, match="`sizes` starts with 'drug' and `mean` with 'placebo'"):
        mc.trial_power({"drug": 40, "placebo": 20}, means, cov, 0.1)
    table = mc.trial_power({"placebo": 20, "drug": 40}, means, cov, 0.1, draws=100)
    assert table["effect"].to_dict() == {"drug": 0.5}


def test_the_older_calls_say_when_to_use_these():
    assert "`trial_power` instead" in mc.power.__doc__
    assert "`trial_size` instead" in mc.sample_size.__doc__
