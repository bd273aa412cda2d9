import mpmath
import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import mono_core as mc
from benchmarks.levels.general import step_down_rate
from mono_core.nulls import tails
from tests.support import GROUPED, assert_close, load


@pytest.mark.parametrize("given", [0, 1])
@pytest.mark.parametrize("name", GROUPED)
def test_each_row_is_statsmodels_f_test_and_q_combines_them(name, given):
    data = load(name)
    visits = list(data.columns[1:])
    result = mc.step_down(data, "group", given=visits[:given])
    assert result.table.index.tolist() == visits[given:]
    for j in range(given, len(visits)):
        merged = " + ".join([f"{visits[j]} ~ 1", *visits[:j]])
        full = smf.ols(f"{merged} + group", data).fit()
        f, pvalue, df1 = full.compare_f_test(smf.ols(merged, data).fit())
        assert_close(result.table.loc[visits[j]], [f, df1, full.df_resid, pvalue], 1e-7)
    q = stats.chi2.isf(result.table["pvalue"], df1).sum()
    assert_close([result.statistic, result.pvalue], [q, stats.chi2.sf(q, result.df)], 1e-7)
    assert result.df == df1 * (len(visits) - given) and result.pvalue_error == 0


def test_one_sample_tests_each_intercept_about_the_stated_mean():
    apple = load("apple")
    result = mc.step_down(apple, mean={"worms": 45, "size": 12})
    centred = (apple - [12, 45]).set_axis(["a", "b"], axis=1)
    fits = [smf.ols(formula, centred).fit() for formula in ("a ~ 1", "b ~ a")]
    assert_close(result.table["pvalue"], [fit.pvalues["Intercept"] for fit in fits])
    given = mc.step_down(apple, mean=[12, 45], given="size")
    assert_close(given.pvalue, fits[1].pvalues["Intercept"])
    report = " ".join(repr(result).split())
    assert "the means are 12, 45" in report and f"Q = {result.statistic:.4g}" in report
    assert f"worms {fits[1].tvalues['Intercept'] ** 2:.4g} 1 10" in report
    assert "depends at most on earlier values" in report


def test_the_pattern_sets_the_order_and_the_caller_settles_ties():
    data = load("polyps").rename(columns={"baseline": "a", "month3": "b", "month12": "c"})
    result = mc.step_down(data, "group", columns=["c", "b", "a"])
    assert result.table.index.tolist() == ["b", "a", "c"]


@pytest.mark.parametrize("options", [{}, {"group": "group", "mean": 0}])
def test_it_needs_groups_or_a_mean_but_not_both(options):
    with pytest.raises(mc.DataError, match="either two or more groups, or one sample"):
        mc.step_down(load("polyps"), columns=["baseline", "month3"], **options)


def test_a_huge_effect_has_a_finite_statistic_that_still_grows():
    rows = np.random.default_rng(0).standard_normal((2, 500, 2))
    results = [mc.step_down([rows[0], rows[1] + shift]) for shift in (1e3, 1e6)]
    assert 0 < results[0].statistic < results[1].statistic < np.inf
    assert results[1].pvalue == results[1].table["pvalue"].min() == 1e-300


@pytest.mark.parametrize("df1", [1, 2, 7, 199])
@pytest.mark.parametrize(("df2", "statistic"), [(3, 1e250), (40, 1e30), (900, 1e4), (20_000, 2e3)])
def test_far_tails_agree_with_arithmetic_of_any_precision(df1, df2, statistic):
    x = mpmath.mpf(df2) / (df2 + df1 * mpmath.mpf(statistic))
    log_tail = float(mpmath.log(mpmath.betainc(df2 / 2, df1 / 2, 0, x, regularized=True)))
    assert log_tail < np.log(1e-300)
    assert_close(tails.log_f_tail(statistic, df1, df2), log_tail, 1e-10)
    point = tails.chi2_percentile(log_tail, df1)
    found = mpmath.log(mpmath.gammainc(df1 / 2, point / 2, regularized=True))
    assert_close(float(found), log_tail, 1e-10)


@pytest.mark.parametrize(("size", "slopes"), [(40, (2,)), (30, (2, -2)), (20, (4, -4, 0))])
@pytest.mark.long
def test_the_level_is_exact_under_mar_that_differs_by_group(size, slopes):
    runs = 3000
    assert step_down_rate(size, slopes, runs) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / runs))
