import numpy as np
import pytest
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate

import mono_core as mc
from tests import papers
from tests.support import (
    DATA_SETS,
    GROUPED,
    assert_close,
    load,
    random_design,
    raw_rows,
    reference,
    uneven_cov,
)


@pytest.mark.parametrize("name", DATA_SETS)
def test_estimates_match_lavaan(name):
    expected = reference(name)
    fit = mc.mle(load(name), None if name == "apple" else "group")
    assert fit.mean.index.tolist() == expected["groups"]
    assert fit.mean.columns.tolist() == expected["columns"]
    assert_close(fit.mean, expected["means"])
    assert_close(fit.cov, expected["cov"])
    assert_close(fit.loglik, expected["loglik"])


@pytest.mark.parametrize("statistic", ["simplified", "observed"])
@pytest.mark.parametrize("name", GROUPED)
def test_wald_statistics_and_their_covariances_match_lavaan(name, statistic):
    expected = reference(name)
    result = mc.compare(load(name), "group", statistic=statistic, method="chi2")
    assert_close(result.table["statistic"].iloc[0], expected[statistic]["statistic"])
    assert_close(result.estimate.iloc[0], expected["difference"])
    # The variances of all sums of two variables determine the covariance matrix.
    identity = np.eye(len(expected["columns"]))
    sums = (identity[:, None] + identity).reshape(-1, len(identity))
    intervals = result.confidence_interval(contrasts=sums).iloc[: len(sums)]
    variances = (intervals["high"] - intervals["estimate"]) ** 2 / result.critical_value()
    assert_close(variances, np.diag(sums @ expected[statistic]["cov"] @ sums.T))
    if len(expected["groups"]) == 2:
        two = mc.two_sample(load(name), "group", statistic=statistic, method="chi2")
        assert_close(two.cov, expected[statistic]["cov"])
        assert_close(two.estimate, expected["difference"])


@pytest.mark.parametrize("name", GROUPED)
def test_the_likelihood_ratio_matches_lavaan(name):
    assert_close(mc.k_sample(load(name), "group").statistic, reference(name)["lrt"])


@pytest.mark.parametrize("seed", range(30))
def test_the_papers_theorems_agree_on_random_unequal_patterns(seed):
    rng = np.random.default_rng(seed)
    dims, counts = random_design(rng, groups=1 + seed % 3)
    samples = raw_rows(rng, dims, counts, uneven_cov(dims[0]), mean=1)
    means, sigma, gammas = papers.theorems_1_and_2(samples, dims)
    fit = mc.mle(samples)
    assert_close(fit.mean, means)
    assert_close(fit.cov, sigma)
    if len(samples) == 1:
        delta, gamma = means[0], gammas[0]
        found = mc.one_sample(samples[0], 0, statistic="simplified", method="chi2").statistic
    else:
        delta, gamma = means[0] - means[1], gammas[0] + gammas[1]
        found = (
            mc.compare(samples, statistic="simplified", method="chi2").table["statistic"].iloc[0]
        )
    assert_close(found, delta @ np.linalg.solve(gamma, delta))


def test_the_hotelling_covariance_follows_theorem_6():
    dims, counts = (5, 2), [(9, 6), (12, 3)]
    samples = raw_rows(np.random.default_rng(0), dims, counts, uneven_cov(5))
    means, sigma, gammas = papers.theorems_1_and_2(samples, dims)
    gamma = sum(gammas) + sum(papers.two_step_correction(sigma, 2, *each) for each in counts)
    result = mc.two_sample(samples, statistic="hotelling", method="seko")
    assert_close(result.cov, gamma)
    assert_close(
        result.statistic, (means[0] - means[1]) @ np.linalg.solve(gamma, means[0] - means[1])
    )


@pytest.mark.parametrize("statistic", ["simplified", "hotelling", "observed"])
def test_complete_data_give_hotellings_p_values_and_intervals(statistic):
    a, b = raw_rows(np.random.default_rng(1), (3,), [(12,), (17,)], uneven_cov(3), [[0.3], [0]])
    one = mc.one_sample(a, [0, 0.1, 0.2], statistic=statistic)
    assert_close(one.pvalue, multivariate.test_mvmean(a, [0, 0.1, 0.2]).pvalue)
    low, high, _ = multivariate.confint_mvmean_fromstats(
        a.mean(axis=0) - [0, 0.1, 0.2], np.cov(a.T), 12, np.eye(3), simult=True
    )
    assert_close(one.confidence_interval()[["low", "high"]].T, [low, high])
    two = mc.two_sample([a, b], statistic=statistic)
    assert_close(two.pvalue, multivariate.test_mvmean_2indep(a, b).pvalue)
    assert one.pvalue_error == two.pvalue_error == 0


def test_complete_data_give_wilks_p_value():
    iris = load("iris")
    assert_close(mc.k_sample(iris, "group").pvalue, reference("iris")["complete"]["manova"]["p"])
    model = MANOVA.from_formula("sepal_width + petal_width ~ group", iris[::9])
    expected = model.mv_test().results["group"]["stat"].loc["Wilks' lambda", "Pr > F"]
    found = mc.k_sample(iris[::9], "group", columns=["sepal_width", "petal_width"])
    assert_close(found.pvalue, float(expected))


def test_one_variable_gives_the_t_test_and_the_analysis_of_variance():
    a, b, c = (np.random.default_rng(n).normal(0.4, 2, n) for n in (7, 9, 12))
    assert_close(mc.one_sample(a, 1).pvalue, stats.ttest_1samp(a, 1).pvalue)
    expected = stats.ttest_ind(a, b)
    assert_close(mc.two_sample([a, b]).pvalue, expected.pvalue)
    assert_close(
        mc.two_sample([a, b]).confidence_interval().iloc[0, 1:], expected.confidence_interval()
    )
    assert_close(mc.k_sample([a, b, c]).pvalue, stats.f_oneway(a, b, c).pvalue)


def test_one_variable_gives_tukeys_and_dunnetts_p_values():
    samples = [np.random.default_rng(g).normal(0.4 * g, 1, 10) for g in range(3)]
    error = 4 * 0.5 / np.sqrt(100_000)
    tukey = stats.tukey_hsd(*samples).pvalue[np.triu_indices(3, 1)]
    assert mc.compare(samples).table["pvalue"].to_numpy() == pytest.approx(tukey, abs=error)
    dunnett = stats.dunnett(samples[0], samples[2], control=samples[1], random_state=0).pvalue
    found = mc.compare(samples, control=1).table
    assert found.index.tolist() == [(0, 1), (2, 1)]
    assert found["pvalue"].to_numpy() == pytest.approx(dunnett, abs=error)


def test_beat_the_blues():
    result = mc.two_sample(load("btheb"), "group", statistic="simplified")
    assert (round(result.statistic, 6), round(result.pvalue, 2)) == (6.758989, 0.31)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda data: mc.two_sample(data, "group", statistic="naito"), "'simplified', 'hotelling'"),
        (lambda data: mc.two_sample(data, "group", method="f"), "'exact', 'chi2'"),
        (lambda data: mc.two_sample(data, "group", statistic="hotelling"), "at most two steps"),
        (lambda data: mc.two_sample(data, "group", statistic="observed", method="ys-l"), "'chi2'"),
        (lambda data: mc.k_sample(data, "group", method="ys-l"), "'exact', 'chi2'"),
        (lambda data: mc.compare(data, "group", control="tau"), "'TAU', 'BtheB'"),
        (lambda data: mc.two_sample(load("iris"), "group"), "k_sample or compare"),
        (lambda data: mc.two_sample(data.drop(columns="group")), "no groups"),
        (lambda data: mc.k_sample(data.query("group == 'TAU'"), "group"), "only one group"),
        (lambda data: mc.one_sample({"a": np.eye(3), "b": np.eye(3)}, 0), "one sample"),
    ],
)
def test_what_does_not_apply_is_refused_with_what_does(call, message):
    with pytest.raises(ValueError, match=message):
        call(load("btheb"))
