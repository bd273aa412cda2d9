import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, stats

import mono_core as mc
from tests import papers
from tests.support import (
    GROUPED,
    SEPALS,
    assert_close,
    load,
    raw_rows,
    reference,
    uneven_cov,
)


@pytest.mark.parametrize("name", GROUPED)
def test_estimates_and_likelihood_ratio_match_lavaan(name):
    expected, given = reference(name)["given_first"], reference(name)["columns"][:1]
    fit = mc.submean.mle(load(name), "group", given=given)
    assert_close(fit.mean, expected["means"])
    assert_close(fit.cov, expected["cov"])
    assert_close(mc.submean.k_sample(load(name), "group", given=given).statistic, expected["lrt"])


@pytest.mark.parametrize("name", ["iris", "orthodont"])
def test_complete_data_give_the_mancova(name):
    data, expected = load(name), reference(name)["complete"]
    given = expected["mancova"]["covariates"]
    assert_close(mc.submean.k_sample(data, "group", given=given).pvalue, expected["mancova"]["p"])
    for pair in expected["pairs"]:
        two = data[data["group"].isin(pair["groups"])]
        rao = mc.submean.two_sample(two, "group", given=given, statistic="observed")
        assert_close(rao.pvalue, pair["mancova"]["p"])


def test_one_outcome_with_dropout_gives_the_ancova_of_those_who_stayed():
    data = load("btheb")[["group", "bdi_8m", "bdi_pre"]]
    expected = smf.ols("bdi_8m ~ bdi_pre + group", data).fit()
    result = mc.submean.two_sample(data, "group", given="bdi_pre", statistic="observed")
    assert_close(result.pvalue, expected.pvalues["group[T.BtheB]"])
    assert_close(
        -result.confidence_interval().iloc[0][["high", "low"]], expected.conf_int().iloc[1]
    )


@pytest.mark.parametrize("weights", [(1,), (1, -1), (1, -1, 0)])
def test_naitos_statistic_follows_the_paper(weights):
    counts = [(9 + 3 * g,) for g in range(len(weights))]
    samples = raw_rows(np.random.default_rng(2), (5,), counts, uneven_cov(5))
    u, cov, statistic = papers.naito(samples, 2, weights)
    if len(weights) == 1:
        result = mc.submean.one_sample(samples[0], 0, given=[0, 1], method="f")
        assert_close(result.pvalue, stats.f.sf(statistic * 4 / (8 * 3), 3, 4))
        assert_close(result.cov, cov)
        assert_close(result.estimate, u)
    else:
        result = mc.submean.compare(samples, given=[0, 1], method="f")
        assert_close(result.table["statistic"].iloc[0], statistic)
        assert_close(result.estimate.iloc[0], u)


def test_a_known_given_mean_maximises_the_likelihood():
    apple = load("apple").to_numpy()

    def minus_loglik(theta):
        factor = np.array([[theta[1], 0], [theta[2], theta[3]]])
        both = stats.multivariate_normal([12, theta[0]], factor @ factor.T).logpdf(apple[:12])
        return -both.sum() - stats.norm(12, abs(theta[1])).logpdf(apple[12:, 0]).sum()

    best = optimize.minimize(minus_loglik, [50, 10, -10, 5])
    for mean in ([12], {"size": 12}, [12, 99], {"worms": 99, "size": 12}):
        fit = mc.submean.mle(load("apple"), given=["size"], mean=mean)
        assert fit.mean.iloc[0].tolist() == pytest.approx([12, best.x[0]], abs=1e-3)
        assert fit.loglik == pytest.approx(-best.fun, abs=1e-7)


def test_given_columns_may_stand_anywhere():
    iris = load("iris")
    forward = mc.submean.compare(iris, "group", given=SEPALS, method="f")
    backward = mc.submean.compare(iris.iloc[:, ::-1], "group", given=SEPALS, method="f")
    assert backward.estimate.columns.tolist() == ["petal_width", "petal_length"]
    assert_close(backward.estimate.iloc[:, ::-1], forward.estimate)


def test_the_report_says_when_the_data_contradict_the_given_means():
    iris, apple = load("iris"), load("apple")
    for procedure in (mc.submean.k_sample, mc.submean.compare, mc.submean.mle):
        assert "contradict" in repr(procedure(iris, "group", given=SEPALS))
        assert "contradict" not in repr(procedure(load("btheb"), "group", given=["bdi_pre"]))
    wrong = mc.submean.one_sample(apple, [25, 45], given=["size"], draws=99)
    assert "as stated" in repr(wrong) and "contradict" in repr(wrong)
    assert_close(wrong.given_pvalue, stats.ttest_1samp(apple["size"], 25).pvalue)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": ["bdi_8m"]}, "observed wherever a tested one is"),
        ({"given": []}, "at least one column"),
        ({"given": ["age"]}, "`given` names 'age'"),
        ({"given": ["bdi_pre"], "columns": ["bdi_pre"]}, "leave at least one to test"),
        ({"given": ["bdi_pre"], "method": "f"}, "complete data"),
        ({"given": ["bdi_pre"], "statistic": "simplified"}, "'naito', 'observed'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        mc.submean.two_sample(load("btheb"), "group", **options)
