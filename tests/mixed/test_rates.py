"""Levels, coverage and power of the general model, on simulated raw rows."""

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.stats.power import TTestIndPower, TTestPower

import mono_core as mc
from benchmarks.levels.general import MMRM_SETTINGS, mmrm_rates
from benchmarks.trials import autoregressive, with_gaps
from tests.support import assert_close, assert_rate, load, raw_rows

# From 4,000 runs of an independent program: the last visit, then the joint test.
LEVELS = {3: (0.100, 0.046, 0.096, 0.041), 5: (0.146, 0.143, 0.285, 0.282)}
LEVELS[7] = (0.099, 0.048, 0.102, 0.042)


@pytest.mark.parametrize("row", LEVELS)
@pytest.mark.long
def test_the_levels_under_mar_and_unequal_covariances(row):
    runs = 800
    rates = mmrm_rates(*MMRM_SETTINGS[row], runs=runs)
    names = [f"{a}, {b}" for a in ("last visit", "joint") for b in ("kenward-roger", "observed")]
    for name, expected in zip(names, LEVELS[row], strict=True):
        error = np.sqrt(expected * (1 - expected) * (1 / runs + 1 / 4000))
        assert rates[name] == pytest.approx(expected, abs=4 * error)


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.long
def test_max_t_intervals_hold_together():
    rng, missed = np.random.default_rng(0), []
    for _ in range(1500):
        fit = mc.mmrm([with_gaps(rng, 20, 4, 0.15) for _ in range(3)], control=0)
        table = fit.effects(adjust="max-t", confidence_level=0.8, draws=999, rng=rng)
        excludes = (table["low"] > 0) | (table["high"] < 0)
        assert (excludes == (table["pvalue"] <= 0.2)).all()
        missed.append(excludes.any())
    assert_rate(missed, 0.2)


def test_the_adjustments_are_bonferronis_and_the_multivariate_normals():
    data = load("orthodont")
    fit = mc.mmrm(data, "group")
    alone, bonferroni = fit.effects(), fit.effects(adjust="bonferroni")
    assert_close(bonferroni["pvalue"], np.minimum(4 * alone["pvalue"], 1))
    assert_close(bonferroni["high"], alone["estimate"] + stats.t.isf(0.05 / 8, 25) * alone["se"])

    rows = data.iloc[:, 1:]
    normal = stats.multivariate_normal(
        cov=(rows - rows.groupby(data.group).transform("mean")).corr()
    )

    def beyond(z):
        return 1 - normal.cdf(np.full(4, z), lower_limit=np.full(4, -z), rng=0)

    largest = fit.effects(adjust="max-t")
    expected = [beyond(stats.norm.isf(p / 2)) for p in alone["pvalue"]]
    assert largest["pvalue"].tolist() == pytest.approx(expected, abs=4 * 0.5 / np.sqrt(1e5))
    level = 2 * stats.t.sf((largest["high"] - largest["estimate"]) / largest["se"], 25)
    assert beyond(stats.norm.isf(level[0] / 2)) == pytest.approx(
        0.05, abs=4 * np.sqrt(0.0475 / 1e5)
    )
    assert_close(fit.effects([0, 0, 0, 1], adjust="max-t"), alone.iloc[[3]])


def test_max_t_beyond_its_draws_is_bonferronis():
    fit = mc.mmrm(load("iris"), "group")
    options = {"confidence_level": 0.9999, "draws": 99}
    largest, bound = (fit.effects(adjust=x, **options) for x in ("max-t", "bonferroni"))
    assert_close(largest, bound)


@pytest.mark.parametrize(
    ("counts", "given", "contrast", "means"),
    [
        ([(12, 6, 6), (14, 4, 6)], 1, [0, 0, 1], [[0, 0.3, 0.6, 0.8], [0, 0, 0, 0]]),
        ([(8, 3, 3), (16, 4, 2), (9, 0, 4)], 1, [1, 1, 1], [[1.5, 2, 1.2, 1], [0] * 4, [0] * 4]),
        ([(12, 5, 8)], 0, [-1, 0, 0, 1], [[0, 0.3, 0.5, 0.7]]),
    ],
)
@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
@pytest.mark.long
def test_the_power_of_a_contrast_is_its_rejection_rate(counts, given, contrast, means):
    dims, cov, runs, rng = (4, 3, 2), autoregressive(4), 2000, np.random.default_rng(0)
    problem = "two_sample" if len(means) > 1 else "one_sample"
    options = {"problem": problem, "given": given, "contrast": contrast}
    expected = mc.power(mc.Design(dims, counts), means, cov, **options)
    assert 0.3 < expected < 0.8
    fits = (
        mc.mmrm(raw_rows(rng, dims, counts, cov, means), covariates=range(given))
        for _ in range(runs)
    )
    assert_rate([fit.effects(contrast)["pvalue"].iloc[0] <= 0.05 for fit in fits], expected)


def test_without_dropout_the_power_of_a_contrast_is_the_t_tests():
    cov, means = autoregressive(3), [[0, 0.2, 0.6], [0, 0, 0]]
    two = mc.power(mc.Design(3, [[20], [30]]), means, cov, contrast=[0, 0, 1], alpha=0.01)
    assert_close(two, TTestIndPower().power(0.6, 20, 0.01, ratio=1.5), 1e-6)
    one = mc.power_curve([15], [1, 1, 1], means[0], cov, contrast=[0, -1, 1]).iloc[0]
    assert_close(one, TTestPower().power(0.4 / np.sqrt(0.6), 15, 0.05), 1e-6)
    size = optimize.brentq(lambda n: TTestIndPower().power(0.6, n, 0.05) - 0.8, 5, 100)
    design = mc.sample_size([1, 1, 1], means, cov, contrast=[0, 0, 1])
    assert design.counts == ((np.ceil(size),),) * 2
    assert_close(mc.power(design, np.zeros((2, 3)), cov, contrast=[0, 0, 1]), 0.05)


def test_the_power_of_a_contrast_with_dropout_is_its_formula_written_out():
    cov, seen = autoregressive(3), np.array([[20, 16, 9], [25, 20, 18]])
    u, rows, loadings = (1 / seen).sum(axis=0), seen.sum(axis=0), np.linalg.cholesky(cov)[2]
    w = [u[1] + u[1] / (rows[1] - 4), u[2] + (u[2] + u[2] - u[1]) / (rows[2] - 5)]
    variance = loadings[1:] ** 2 @ w
    df = (rows[1] - 3) * w[0] * np.sum(loadings[1:] ** 2) / variance
    expected = stats.ncf.sf(stats.f.isf(0.05, 1, df), 1, df, 0.8**2 / variance)
    design = mc.Design((3, 2, 1), [(9, 7, 4), (18, 2, 5)])
    assert_close(
        mc.power(design, [[0, 0.1, 0.8], [0] * 3], cov, given=1, contrast=[0, 1]), expected
    )


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([[9], [9]], {"contrast": [1]}, "one number for each"),
        ([[9], [9]], {"contrast": np.eye(2)}, "one row"),
        ([[9], [9]], {"contrast": [0, 1], "statistic": "observed"}, "Leave out `statistic`"),
        ([[9], [9]], {"contrast": [0, 1], "problem": "pairwise"}, "'two_sample'"),
        ([[9]], {"contrast": [1], "given": 1}, "Leave out `given`"),
        ([[2], [2]], {"contrast": [0, 1]}, "Too few complete rows"),
    ],
)
def test_a_contrast_that_cannot_be_planned_is_refused(counts, options, message):
    with pytest.raises(ValueError, match=message):
        mc.power(mc.Design(2, counts), np.zeros((len(counts), 2)), np.eye(2), **options)
