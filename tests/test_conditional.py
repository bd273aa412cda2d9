"""The default statistic: least squares written out, and the textbooks' tests on complete data."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate

import mono_core as mc
from tests.support import ROOT, SEPALS, assert_close, load, random_design, raw_rows, uneven_cov

IRIS = load("iris")
TWO_SPECIES = IRIS.query("group != 'setosa'")


def by_least_squares(samples, dims, given=0):
    """δ̂ and Γ̂ of the first group, less the second if there is one, from each block's regression."""
    rows, m = np.vstack(samples), len(samples)
    indicators = np.repeat(np.eye(m), [len(sample) for sample in samples], axis=0)
    v = np.array([1, -1, *[0] * m][:m])
    edges = sorted({given, *(p for p in dims if p > given)})
    delta, gamma = np.zeros(given), np.zeros((given, given))
    for start, stop in zip(edges, edges[1:], strict=False):
        seen = ~np.isnan(rows[:, stop - 1])
        x, y = np.hstack([indicators, rows[:, :start]])[seen], rows[seen, start:stop]
        coefficients = np.linalg.lstsq(x, y)[0]
        residuals = y - x @ coefficients
        point = np.concatenate([v, delta])  # at which the regression predicts
        own = point @ np.linalg.inv(x.T @ x) @ point * residuals.T @ residuals / (len(x) - len(x.T))
        slopes = coefficients[m:].T
        across = slopes @ gamma
        gamma = np.block([[gamma, across.T], [across, across @ slopes.T + own]])
        delta = np.concatenate([delta, point @ coefficients])
    return delta[given:], gamma[given:, given:]


@pytest.mark.parametrize("given", [0, 1])
@pytest.mark.parametrize("seed", range(18))
def test_it_equals_each_blocks_regression_on_random_unequal_patterns(seed, given):
    rng = np.random.default_rng(seed)
    dims, counts = random_design(rng, groups=1 + seed % 3)
    samples = raw_rows(rng, dims, counts, uneven_cov(dims[0]), mean=0.3)
    delta, gamma = by_least_squares(
        samples, [p for p, n in zip(dims, counts.sum(axis=0), strict=True) if n], given
    )
    module, options = (mc.submean, {"given": [0]}) if given else (mc, {})
    if len(samples) == 1:
        result = module.one_sample(samples[0], 0, draws=9, **options)
        found = result.statistic
        assert_close(result.cov, gamma, 1e-7)
    else:
        result = module.compare(samples, draws=9, **options)
        found = result.table["statistic"].iloc[0]
    assert_close(np.atleast_2d(result.estimate)[0], delta, 1e-7)
    assert_close(found, delta @ np.linalg.solve(gamma, delta), 1e-7)


def test_beat_the_blues():
    whole = mc.two_sample(load("btheb"), "group")
    given = mc.submean.two_sample(load("btheb"), "group", given="bdi_pre")
    for result, statistic, pvalue in ((whole, 6.488671, 0.291), (given, 5.884841, 0.232)):
        assert round(result.statistic, 6) == statistic
        # The p-values to compare with were simulated too, and rounded.
        assert abs(result.pvalue - pvalue) < 0.0005 + 4 * np.sqrt(2) * result.pvalue_error
        assert result.f is None and "As an F" not in repr(result)


def test_on_complete_data_it_is_hotellings_test():
    a, b = (rows.drop(columns="group") for _, rows in TWO_SPECIES.groupby("group", observed=True))
    mean = [6, 2.8, 4.2, 1.3]
    one = mc.one_sample(a, mean)
    for ours, theirs in (
        (one, multivariate.test_mvmean(a, mean)),
        (mc.two_sample([a, b]), multivariate.test_mvmean_2indep(a, b)),
    ):
        assert_close([ours.statistic, ours.pvalue], [theirs.t2, theirs.pvalue])
        assert_close(ours.f, [theirs.statistic, *theirs.df])
        shown = f"F = {theirs.statistic:.4g}, on 4 and {theirs.df[1]} degrees of freedom"
        assert shown in repr(ours) and "which here is Hotelling's" in repr(ours)
    assert_close(one.cov, a.cov() / 50)
    assert_close(mc.one_sample(a, mean, statistic="simplified").f, one.f)


def _manova(formula, data):
    data = data.astype({"group": str})
    return MANOVA.from_formula(formula, data).mv_test().results["group"]["stat"].astype(float)


def test_with_given_variables_it_is_the_analysis_of_covariance():
    theirs = _manova("petal_length + petal_width ~ group + sepal_length + sepal_width", TWO_SPECIES)
    ours = mc.submean.two_sample(TWO_SPECIES, "group", given=SEPALS)
    trace = theirs.loc["Hotelling-Lawley trace"]
    assert_close(ours.statistic, 96 * trace["Value"])
    assert round(ours.statistic, 6) == 238.924492 and "which here is Rao's" in repr(ours)
    wilks = theirs.loc["Wilks' lambda"]
    assert_close([*ours.f, ours.pvalue], wilks[["F Value", "Num DF", "Den DF", "Pr > F"]], 1e-7)


def test_wilks_lambda_is_statsmodels_and_exists_only_without_dropout():
    whole = mc.k_sample(IRIS, "group")
    given = mc.submean.k_sample(IRIS, "group", given=SEPALS)
    for ours, formula in (
        (whole, "sepal_length + sepal_width + petal_length + petal_width ~ group"),
        (given, "petal_length + petal_width ~ group + sepal_length + sepal_width"),
    ):
        theirs = _manova(formula, IRIS).loc["Wilks' lambda", "Value"]
        assert_close(ours.wilks, theirs)
        assert f"Lambda = {theirs:.4g}" in repr(ours) and ours.f is None
    incomplete = mc.k_sample(load("btheb"), "group")
    assert incomplete.wilks is None and "Wilks" not in repr(incomplete)
    assert mc.two_sample(TWO_SPECIES, "group").wilks is None


@pytest.mark.parametrize(
    ("method", "statistic"),
    [
        ("ys-l", "simplified"),
        ("YS-F", "simplified"),
        ("seko", "hotelling"),
        ("chi2", "conditional"),
    ],
)
def test_a_papers_method_brings_its_own_statistic(method, statistic):
    apple = load("apple")
    brought, named = (
        mc.one_sample(apple, [15, 45], method=method, statistic=x) for x in (None, statistic)
    )
    assert repr(brought) == repr(named)
    plan = (brought.pattern.design, [0.6, 0.6], np.eye(2))
    powers = [mc.power(*plan, method=method, statistic=x, draws=2000) for x in (None, statistic)]
    assert powers[0] == powers[1]


def test_naitos_approximation_brings_naitos_statistic():
    assert "Naito" in repr(mc.submean.two_sample(TWO_SPECIES, "group", given=SEPALS, method="f"))
    design = mc.Design(4, [[50], [50]])
    laws = [
        mc.null_distribution(design, "two_sample", given=2, method="f", statistic=x)
        for x in (None, "naito")
    ]
    assert laws[0] == laws[1]


def test_a_plan_is_for_the_test_that_will_be_run():
    result = mc.two_sample(load("btheb"), "group")
    assert (
        mc.null_distribution(result.pattern.design, "two_sample").isf(0.05)
        == result.critical_value()
    )


def test_the_mixed_models_default_is_named_beside_the_method_of_sas():
    fit = mc.mmrm(load("btheb"), "group")
    assert fit.method == "observed"
    assert "For those of SAS, pass method='kenward-roger'" in " ".join(repr(fit).split())


def test_every_default_keeps_its_level_in_the_stored_studies():
    """Another test fails if these tables are stale."""
    levels = pd.read_csv(ROOT / "book" / "data" / "default_levels.csv")
    defaults = levels.filter(regex="default|observed")
    assert defaults.shape[1] == 4 and defaults.max(axis=None) <= 0.06
    assert levels["simplified"].max() > 0.09  # so the settings do test something
    assert pd.read_csv(ROOT / "book" / "data" / "contrast_levels.csv")["all rows"].max() <= 0.06
