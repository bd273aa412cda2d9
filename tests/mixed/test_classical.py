"""Where the general model is a procedure with a name, or has a value from R."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats import multivariate

import mono_core as mc
from tests.support import DATA_SETS, ROOT, assert_close, load, reference, uneven_cov

NLME = reference("mmrm")
COLUMNS = ["estimate", "se", "df", "low", "high", "pvalue"]


def _btheb():
    return load("btheb").join(pd.read_csv(ROOT / "book/data/btheb_covariates.csv", index_col="id"))


@pytest.mark.parametrize("name", ["opt", "btheb"])
def test_a_trial_with_covariates_matches_nlme(name):
    if name == "opt":
        data = mc.datasets.load("opt", covariates=True).drop(columns="age")
        options = {"covariates": "pd_baseline", "shared": "clinic", "control": "C"}
    else:
        data = _btheb()
        options = {"covariates": "bdi_pre", "shared": ["drug", "length"], "control": "TAU"}
    fit = mc.mmrm(data, "group", method="satterthwaite", **options)
    assert -2 * fit.loglik == pytest.approx(NLME[name]["deviance"], abs=1e-4)
    for column in ("estimate", "se"):
        assert fit.effects()[column].tolist() == pytest.approx(NLME[name][column], 1e-4, 1e-4)


def test_a_covariance_matrix_for_each_arm_matches_nlme_on_each_arm():
    fit = mc.mmrm(mc.datasets.load("opt"), "group", equal_cov=False, method="satterthwaite")
    arms = {arm: NLME[f"opt_{arm}"] for arm in "CT"}
    assert -2 * fit.loglik == pytest.approx(sum(x["deviance"] for x in arms.values()), abs=1e-4)
    for arm, expected in arms.items():
        for column in ("estimate", "se"):
            assert_close(fit.means().loc[arm, column], expected[column], 1e-4)


@pytest.mark.parametrize("name", DATA_SETS)
def test_ml_on_monotone_data_is_the_closed_form(name):
    data, group = load(name), None if name == "apple" else "group"
    fit, closed = mc.mmrm(data, group, method="satterthwaite", reml=False), mc.mle(data, group)
    assert_close(fit.means()["estimate"], np.ravel(reference(name)["means"]))
    assert_close(fit.cov, reference(name)["cov"], 1e-7)
    assert_close(fit.loglik, reference(name)["loglik"])
    pd.testing.assert_frame_equal(fit.cov, closed.cov, rtol=1e-7)
    pd.testing.assert_frame_equal(fit.residuals(), closed.residuals(), atol=1e-7)


@pytest.mark.parametrize("sizes", [(3, 3), (3, 4), (4, 5), (12, 30)])
@pytest.mark.parametrize("method", ["kenward-roger", "satterthwaite", "observed"])
def test_complete_data_give_hotellings_test_at_any_size(sizes, method):
    rng = np.random.default_rng(0)
    samples = [rng.multivariate_normal(np.zeros(4), uneven_cov(4), size) for size in sizes]
    expected = multivariate.test_mvmean_2indep(*samples)
    found = mc.mmrm(samples, method=method).tests().loc["equal"]
    assert_close(found, [expected.statistic, *expected.df, expected.pvalue], 1e-6)


def test_complete_data_give_welchs_test_at_each_visit():
    data = load("orthodont")
    first, second = (rows.iloc[:, 1:] for _, rows in data.groupby("group"))
    welch = stats.ttest_ind(first, second, equal_var=False)
    effects = mc.mmrm(data, "group", equal_cov=False).effects(confidence_level=0.9)
    expected = [welch.df, *welch.confidence_interval(0.9), welch.pvalue]
    assert_close(effects[["df", "low", "high", "pvalue"]].T, expected, 1e-7)


def test_one_group_gives_the_paired_t_test():
    data = load("orthodont").iloc[:, 1:3]
    paired = stats.ttest_rel(data.iloc[:, 1], data.iloc[:, 0])
    fit = mc.mmrm(data)
    assert fit.effects().index.tolist() == list(data.columns)
    assert_close(fit.effects([-1, 1])["pvalue"], paired.pvalue)
    assert fit.tests().index.tolist() == ["flat"]
    assert_close(fit.tests().loc["flat"], [paired.statistic**2, 1, 26, paired.pvalue])


@pytest.mark.parametrize("equal_slopes", [True, False])
def test_complete_data_give_the_analysis_of_covariance(equal_slopes):
    data = _btheb().dropna()
    data = data.assign(treated=1 * (data.group == "BtheB"), x=data.bdi_pre - data.bdi_pre.mean())
    data["on_drug"] = (data.drug == "Yes") - (data.drug == "Yes").mean()
    visits, operator = ["bdi_2m", "bdi_3m", "bdi_8m"], "+" if equal_slopes else "*"
    options = {"covariates": ["bdi_pre", "drug"], "control": "TAU", "equal_slopes": equal_slopes}
    fit = mc.mmrm(data, "group", columns=visits, **options)
    for visit in visits:
        ols = smf.ols(f"{visit} ~ treated {operator} (x + on_drug)", data).fit()
        table = [ols.params, ols.bse, 0 * ols.bse + ols.df_resid, ols.conf_int(), ols.pvalues]
        table = pd.concat(table, axis=1)
        assert_close(fit.effects().loc["BtheB", "TAU", visit], table.loc["treated"], 1e-7)
        assert_close(fit.means().loc["TAU", visit], table.loc["Intercept"].iloc[:5], 1e-7)
        for ours, theirs in (("bdi_pre", "x"), ("drug[Yes]", "on_drug")):
            row = (ours, visit) if equal_slopes else (ours, "TAU", visit)
            assert_close(fit.coefficients.loc[row], table.loc[theirs], 1e-7)


def test_complete_data_give_the_textbook_profile_analysis():
    data = load("orthodont")
    first, second = (rows.iloc[:, 1:].to_numpy() for _, rows in data.groupby("group"))
    tests = mc.mmrm(data, "group").tests()
    parallel = multivariate.test_mvmean_2indep(np.diff(first), np.diff(second))
    assert_close(tests.loc["parallel"], [parallel.statistic, 3, 23, parallel.pvalue], 1e-7)
    level = stats.ttest_ind(first.mean(axis=1), second.mean(axis=1))
    assert_close(tests.loc["level"], [level.statistic**2, 1, 25, level.pvalue], 1e-7)
    changes = np.diff(np.vstack([first, second])).mean(axis=0)
    pooled = sum((len(x) - 1) * np.cov(np.diff(x).T) for x in (first, second)) / 25
    flat = 27 * changes @ np.linalg.solve(pooled, changes) * 23 / (25 * 3)
    assert_close(tests.loc["flat"], [flat, 3, 23, stats.f.sf(flat, 3, 23)], 1e-7)


def test_the_chicks_have_one_covariance_matrix_but_not_one_for_each_diet():
    data = load("chickweight")
    fit = mc.mmrm(data, "group")
    # With monotone data, REML has the means of ML.
    assert_close(fit.means()["estimate"], np.ravel(reference("chickweight")["means"]), 1e-8)
    with pytest.raises(mc.DataError, match="group 'diet4': 9 of the 10.*13 such.*equal_cov=True"):
        mc.mmrm(data, "group", equal_cov=False)
