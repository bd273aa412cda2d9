"""The remedies for a call, an option or a plan that does not apply."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multivariate import test_mvmean as hotelling
from statsmodels.stats.power import TTestIndPower, TTestPower

import mono_core as mc
from mono_core.nulls import contour
from tests.remedies.following import (
    FIRST_ARM,
    LRT,
    TRIAL,
    VISITS,
    Case,
    check,
    each,
    lrt,
    message_of,
)
from tests.support import assert_close, load, reference

T2 = 6.488671
ARMS = {arm: rows[VISITS] for arm, rows in TRIAL.groupby("group")}
COMPLETE = FIRST_ARM.dropna()
ONE_SAMPLE = hotelling(COMPLETE, np.full(5, 15)).pvalue
IRIS, APPLE = load("iris"), load("apple")
TWO_SPECIES = IRIS[IRIS.group != "setosa"]
SMALL = mc.Design((4, 3), [(4, 6), (9, 2)]).sample(0, np.eye(4))
PAIR = mc.Design(1, [[20], [20]])
T_POWER = TTestIndPower().power(0.8, 20, 0.05)
BY_HAND = ARMS["BtheB"].bdi_pre.mean() - ARMS["TAU"].bdi_pre.mean()


def _t2(data=TRIAL, **options):
    return mc.two_sample(data, "group", **{"draws": 99} | options).statistic


def _power(design=PAIR, mean=((0,), (0.8,)), cov=1, **options):
    return mc.power(design, mean, cov, **{"contrast": [1]} | options)


def _baseline_difference(contrasts):
    result = mc.two_sample(ARMS, method="chi2")
    return abs(result.confidence_interval(contrasts=contrasts)["estimate"])


def _one_sample(mean, data=COMPLETE):
    return mc.one_sample(data, mean).pvalue


def _with_pool(use):
    with ThreadPoolExecutor(1) as pool:
        return mc.two_sample(TRIAL, "group", rng=None, draws=99, workers=use(pool)).statistic


CASES = [
    Case("use k_sample or compare", lambda: mc.one_sample(ARMS, 0), [lambda: lrt(ARMS, None)]),
    Case(
        "Use k_sample or compare, or keep the rows of two groups",
        lambda: _t2(IRIS),
        [lambda: lrt(IRIS)],
        reference("iris")["lrt"],
    ),
    Case("Use one_sample", lambda: lrt([COMPLETE], None), [lambda: _one_sample(15)], ONE_SAMPLE),
    Case(
        "one sample and a `mean`",
        lambda: mc.step_down(COMPLETE.bdi_pre),
        [lambda: mc.step_down(COMPLETE.bdi_pre, mean=20).pvalue],
        stats.ttest_1samp(COMPLETE.bdi_pre, 20).pvalue,
    ),
    Case(
        "at most two steps.*such as statistic='simplified'",
        lambda: _t2(statistic="hotelling"),
        [lambda: _t2(statistic="simplified")],
        6.758989,
    ),
    Case(
        "needs 6 complete rows.*such as statistic='simplified'",
        lambda: _t2(SMALL, statistic="hotelling"),
        [
            lambda name=name: mc.two_sample(SMALL, "group", statistic=name, draws=99).estimate
            for name in ("simplified", "observed")
        ],
        -mc.mle(SMALL, "group").mean.diff().iloc[1],
    ),
    Case("Use one of 'exact'", lambda: _t2(method="f"), [lambda: _t2(method="exact")], T2),
    Case("Use fewer", lambda: _t2(draws=10**9), [lambda: _t2(draws=10**3)], T2),
    Case(
        "must return results, as map does",
        lambda: _with_pool(lambda pool: lambda work, jobs: [pool.submit(work, x) for x in jobs]),
        [lambda: _with_pool(lambda pool: pool.map)],
        T2,
    ),
    Case(
        "Set `draws` to at least 1,000",
        lambda: mc.two_sample(TRIAL, "group", draws=99).critical_value(0.001),
        [
            lambda: (
                (null := mc.two_sample(TRIAL, "group", draws=1000).null).isf(0.001)
                / null.values[-1]
            )
        ],
        1,
    ),
    Case(
        "'usual' is not a group. Try 'BtheB', 'TAU'|Try 'TAU', 'BtheB'",
        lambda: mc.compare(TRIAL, "group", control="usual"),
        [lambda: mc.compare(TRIAL, "group", control="TAU", draws=99).statistic],
        T2,
    ),
    Case(
        "With nothing given, use the function of the same name",
        lambda: mc.submean.k_sample(TRIAL, "group", given=[]),
        [lambda: lrt(TRIAL)],
    ),
    Case(
        "With dropout, use 'exact'",
        lambda: mc.submean.one_sample(APPLE, [15, 45], given="size", method="f"),
        [lambda: mc.submean.one_sample(APPLE, [15, 45], given="size", draws=99).estimate],
        np.polyval(np.polyfit(*APPLE.dropna().to_numpy().T, 1), 15) - 45,
    ),
    Case(
        "one number for each of",
        lambda: _one_sample([15, 15]),
        [lambda: _one_sample([15] * 5)],
        ONE_SAMPLE,
    ),
    Case(
        "Give each of those once, or pass a list",
        lambda: _one_sample({"bdi_pre": 15}),
        [lambda: _one_sample(dict.fromkeys(VISITS, 15)), lambda: _one_sample([15] * 5)],
        ONE_SAMPLE,
    ),
    Case(
        "each with a weight that is not zero",
        lambda: _baseline_difference([0] * 5),
        [lambda: _baseline_difference([1, 0, 0, 0, 0])],
        abs(BY_HAND),
    ),
    Case(
        "For other compounds, use the unstructured model",
        lambda: mc.intraclass.two_sample(ARMS).confidence_interval(contrasts=[1, 0, 0, 0, 0]),
        [lambda: _baseline_difference([1, 0, 0, 0, 0])],
        abs(BY_HAND),
    ),
    Case(
        "rescale values that are tiny",
        lambda: mc.intraclass.two_sample(load("orthodont").set_index("group") * 1e-60, "group"),
        [lambda: mc.intraclass.two_sample(load("orthodont"), "group").statistic],
        7.084689,
    ),
    Case(
        r"use mc.pattern\(data\).design",
        lambda: mc.null_distribution(COMPLETE, "one_sample"),
        [
            lambda: mc.null_distribution(mc.pattern(COMPLETE).design, "one_sample").sf(
                mc.one_sample(COMPLETE, 15).statistic
            )
        ],
        ONE_SAMPLE,
    ),
    Case(
        "Only 'opt' has covariates",
        lambda: mc.datasets.load("iris", covariates=True),
        [lambda: len(mc.datasets.load("iris"))],
        150,
    ),
    Case(
        "Choose from 'iris'",
        lambda: mc.datasets.load("Iris"),
        [lambda: len(mc.datasets.load("iris"))],
        150,
    ),
    Case(
        "Leave out `statistic` and `method`",
        lambda: _power(statistic="observed"),
        [_power],
        T_POWER,
    ),
    Case("give each group a row", lambda: _power(mean=[0.8]), [_power], T_POWER),
    Case("the power of each in turn", lambda: _power(contrast=[[1], [2]]), [_power], T_POWER),
    Case("Leave at least one to test", lambda: _power(given=1), [_power], T_POWER),
    Case("Check its correlations", lambda: _power(cov=-1), [_power], T_POWER),
    Case(
        "Change the problem, or give `counts` and any `mean` a row for each group",
        lambda: mc.power(mc.Design(1, 20), [0.8], 1, problem="two_sample"),
        [_power],
        T_POWER,
    ),
    Case(
        "Leave out `given`",
        lambda: _power(mc.Design(2, 20), [0, 0.8], np.eye(2), given=1),
        [lambda: _power(mc.Design(2, 20), [0, 0.8], np.eye(2), contrast=[0, 1])],
        TTestPower().power(0.8, 20, 0.05),
    ),
    Case(
        "not a factor of it",
        lambda: _power(
            mc.Design(2, [[20], [20]]), [[0, 0], [0, 0.8]], [[1, 0], [0.6, 0.8]], contrast=[0, 1]
        ),
        [
            lambda: _power(
                mc.Design(2, [[20], [20]]),
                [[0, 0], [0, 0.8]],
                [[1, 0.6], [0.6, 1]],
                contrast=[0, 1],
            )
        ],
        T_POWER,
    ),
    Case(
        r"in every argument as \['week1', 'week2'\].*drop the labels",
        lambda: _power(mc.Design(2, 20), {"week2": 0.8, "week1": 0}, np.eye(2), contrast=[1, 0]),
        [
            lambda: _power(
                mc.Design(2, 20), {"week1": 0, "week2": 0.8}, np.eye(2), contrast=[0, 1]
            ),
            lambda: _power(mc.Design(2, 20), [0.8, 0], np.eye(2), contrast=[1, 0]),
        ],
        TTestPower().power(0.8, 20, 0.05),
    ),
    Case(
        "Check that `mean` departs",
        lambda: mc.sample_size([1], [[0], [0]], 1, contrast=[1]),
        [lambda: mc.sample_size([1], [[0], [0.5]], 1, contrast=[1]).counts],
        64,
    ),
    Case(
        r"pass retention=\[1.0\], and divide a size by 0.8 to",
        lambda: mc.sample_size([0.8], [[0], [0.5]], 1, contrast=[1]),
        [lambda: mc.sample_size([1.0], [[0], [0.5]], 1, contrast=[1]).seen / 0.8],
        80,
    ),
    Case(
        "For a power, give each group a row",
        lambda: _power(mean=0.8),
        [lambda: _power(mean=[[0], [0.8]])],
        T_POWER,
    ),
    Case("pass a row of zeros", lambda: _power(mean=[0.8]), [lambda: _power(mean=[0])], 0.05),
    Case(
        r"put it in a list, as mean=\[mean\]",
        lambda: mc.simulate_trial([5, 7], {"left": 1, "right": 2}, 1e-20 * np.eye(2), 0),
        [
            lambda: mc.simulate_trial([5, 7], [{"left": 1, "right": 2}], 1e-20 * np.eye(2), 0)[
                ["left", "right"]
            ]
        ],
        [[1, 2]] * 12,
    ),
    Case(
        "Raise its size",
        lambda: mc.Design.from_retention(2, (1, 0.2)),
        [lambda: mc.Design.from_retention(10, (1, 0.2)).counts],
        [[2, 8]],
    ),
    Case(
        "Give one of each for every group",
        lambda: mc.Design.from_retention([10] * 3, [(1, 0.2)] * 2),
        [lambda: mc.Design.from_retention([10] * 3, [(1, 0.2)] * 3).counts],
        [[2, 8]] * 3,
    ),
    Case(
        r"a row for each, as in \[\[0.1\], \[0.3\]\]",
        lambda: mc.simulate_trial([5, 7], 0, np.eye(4), [0, 1]),
        [lambda: mc.simulate_trial([5, 7], 0, np.eye(4), [[0], [1]]).count()],
        [12, 12, 5, 5, 5],
    ),
    Case(
        "Give one for all the groups, or one for each",
        lambda: mc.simulate_trial([5, 7], np.zeros((3, 2)), np.eye(2), 0),
        [
            lambda n=n: len(mc.simulate_trial([5, 7], np.zeros((n, 2)), np.eye(2), 0))
            for n in (1, 2)
        ],
        12,
    ),
]


@each(CASES)
def test_the_remedy_gives_the_right_answer(case):
    check(case)


def test_a_plan_that_counts_on_an_inflated_level_is_mended_by_the_exact_test():
    plan = [1], [[0], [2]], 1
    assert "Plan with an exact test" in message_of(lambda: mc.sample_size(*plan, method="chi2"))
    size = mc.sample_size(*plan, method="exact").counts[0][0]
    assert TTestIndPower().power(2, size - 1, 0.05) < 0.8 < TTestIndPower().power(2, size, 0.05)


def test_where_the_f_approximation_lacks_rows_the_exact_method_works():
    data = mc.Design(3, [[2]] * 4).sample(0, np.eye(3))
    options = {"given": ["x1", "x2"], "draws": 999}
    assert "Use 'exact'" in message_of(
        lambda: mc.submean.compare(data, "group", method="f", **options)
    )
    result = mc.submean.compare(data, "group", **options)
    assert result.pvalue == (1 + np.sum(result.null.values >= result.statistic)) / 1000


def test_where_bonferroni_needs_too_many_draws_the_exact_method_does_not(monkeypatch):
    monkeypatch.setattr("mono_core.nulls.methods.MAX_DRAWS", 1000)
    design = mc.Design((2, 1), [(9, 1), (8, 2), (7, 3)])
    fault = lambda: mc.null_distribution(design, "pairwise", method="bonferroni", draws=999)  # noqa: E731
    assert "Use method='exact'" in message_of(fault)
    assert mc.null_distribution(design, "pairwise", draws=999).draws == 999


def test_if_the_contour_integral_fails_the_large_sample_law_does_not_need_it(monkeypatch):
    monkeypatch.setattr(contour.LikelihoodRatioLaw, "_sf", lambda *_: pytest.fail("It was used."))
    assert_close(mc.k_sample(TRIAL, "group", method="chi2").pvalue, stats.chi2.sf(LRT, 5))


def test_after_the_data_change_mle_is_called_again():
    rows = COMPLETE.to_numpy(float).copy()
    fit = mc.mle(rows)
    rows[0] += 1
    assert "Call mle again" in message_of(fit.residuals)
    first = rows[:, 0]
    assert_close(mc.mle(rows).residuals()[0], (first - first.mean()) / first.std())


def test_a_results_tables_can_be_kept_without_its_draws():
    result = mc.two_sample(TRIAL, "group")
    kept = pickle.dumps((result.pvalue, result.confidence_interval(), str(result)))
    assert len(kept) < 5000 < len(pickle.dumps(result))
    pd.testing.assert_frame_equal(pickle.loads(kept)[1], result.confidence_interval())
