"""`from_summary`, against NumPy, SciPy, statsmodels and the gate."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats import multivariate

import mono_core as mc
from tests.data.test_gate import CALLS, CLEAN
from tests.support import assert_close, load, uneven_cov

MEAN = pd.Series({"weight": 30.0, "height": 12.0, "girth": -4.0})
COV = pd.DataFrame(uneven_cov(3), MEAN.index, MEAN.index)
SPECIES = [rows.drop(columns="group") for _, rows in load("iris").groupby("group")]


def _stand_in(rows):
    return mc.from_summary(len(rows), rows.mean(), rows.cov())


@pytest.mark.parametrize(("n", "p"), [(2, 1), (3, 2), (5, 4), (20, 3), (61, 60), (30_000, 5)])
def test_the_rows_have_exactly_the_summary(n, p):
    mean, cov = np.arange(1, p + 1), uneven_cov(p)
    rows = mc.from_summary(n, mean, cov)
    assert rows.shape == (n, p) and list(rows) == [f"x{j}" for j in range(1, p + 1)]
    assert_close(rows.to_numpy().mean(axis=0), mean, 1e-12)
    np.testing.assert_allclose(np.cov(rows.to_numpy().T), cov.squeeze(), atol=1e-12)
    pd.testing.assert_frame_equal(mc.from_summary(n, mean, cov), rows, check_exact=True)


def test_one_variable_takes_plain_numbers():
    result = mc.one_sample(mc.from_summary(16, 52, 25), 50, statistic="simplified")
    assert_close(result.pvalue, 2 * stats.t.sf(2 / (5 / 4), 15))


def test_one_number_is_the_mean_of_every_variable():
    assert_close(mc.from_summary(9, 7, np.eye(3)).mean(), [7, 7, 7])


def test_one_sample_is_hotellings_test_of_the_real_rows():
    mean = [5, 3.4, 1.5, 0.25]
    result = mc.one_sample(_stand_in(SPECIES[0]), mean, statistic="simplified")
    assert_close(result.pvalue, multivariate.test_mvmean(SPECIES[0], mean).pvalue)


def test_two_samples_need_only_the_pooled_matrix():
    a, b = SPECIES[0][:12], SPECIES[0][20:]
    expected = multivariate.test_mvmean_2indep(a, b).pvalue
    pooled = (11 * a.cov() + 29 * b.cov()) / 40
    with_pooled = {"a": mc.from_summary(12, a.mean(), pooled)}
    with_pooled["b"] = mc.from_summary(30, b.mean(), pooled)
    for samples in ([_stand_in(a), _stand_in(b)], with_pooled):
        assert_close(mc.two_sample(samples, statistic="simplified").pvalue, expected)


@pytest.mark.parametrize(
    ("mean", "cov"),
    [
        (MEAN, COV.iloc[[2, 0, 1], [1, 0, 2]]),
        (MEAN.to_dict(), COV.iloc[::-1, ::-1].to_dict()),
        (MEAN.to_frame().T, COV.to_numpy()),
        (MEAN.tolist(), COV.iloc[::-1]),
        (MEAN, COV.iloc[::-1, ::-1].reset_index(drop=True)),
        (MEAN.tolist(), pd.DataFrame(COV.to_numpy(), index=MEAN.index)),
    ],
)
def test_labels_name_the_columns_and_are_aligned(mean, cov):
    rows = mc.from_summary(10, mean, cov)
    pd.testing.assert_series_equal(rows.mean(), MEAN)
    pd.testing.assert_frame_equal(rows.cov(), COV)


@pytest.mark.parametrize("name", [name for name in CALLS if name != "checks.mcar"])
def test_every_call_that_takes_complete_data_takes_the_rows(name):
    groups = CLEAN.dropna().groupby("group")
    tables = [_stand_in(rows.drop(columns="group")).assign(group=label) for label, rows in groups]
    assert CALLS[name](pd.concat(tables, ignore_index=True)) is not None


@pytest.mark.long
def test_the_gate_takes_whole_number_summaries_alone_and_together():
    rng = np.random.default_rng(0)
    for _ in range(600):
        p = rng.integers(1, 7)
        n = p + rng.choice([1, 2, 3, 4, 5, 8, 20, 100, 3000])
        loadings = rng.integers(-2, 3, (p, p)) * rng.integers(2)
        cov = loadings @ loadings.T + np.eye(p) * rng.choice([1, 2, 4, 100])
        means = rng.choice([0, 1, 2, 9, 10, 99, -9, 999], (3, p))
        samples = [mc.from_summary(n, mean, cov) for mean in means]
        assert mc.pattern(samples[0]).design == mc.Design(p, n)
        assert mc.pattern(samples).design == mc.Design(p, [[n]] * 3)


def test_a_label_that_looks_like_no_measurement_needs_columns():
    mean = {"age": 40, "week8": 3, "week12": 2}
    rows = mc.from_summary(20, mean, np.eye(3))
    with pytest.raises(mc.DataError, match="columns="):
        mc.mle(rows)
    assert_close(mc.mle(rows, columns=list(mean)).mean, [[40, 3, 2]])


def test_two_groups_may_have_the_same_summary():
    for mean in range(40):
        rows = mc.from_summary(5, mean, np.eye(4))
        assert mc.pattern([rows, rows]).design.n_rows == 10


def test_groups_that_agree_in_one_variable_share_no_value():
    samples = [mc.from_summary(10, [5, mean], np.eye(2)) for mean in range(8)]
    assert pd.concat(samples)["x1"].is_unique


@pytest.mark.parametrize(
    ("n", "mean", "cov", "message"),
    [
        (3, MEAN, COV, "`n` is 3, and must be at least 4"),
        (1, 0, 1, "must be at least 2"),
        (9.5, 0, 1, "`n` must be a whole number"),
        (10**8, MEAN, COV, "the limit is 100,000,000"),
        (600, 0, np.eye(501), "the limit is 500"),
        (9, [0, 0], [[1, 2], [2, 1]], "not positive definite"),
        (9, [0, 0], [[2, 2], [2, 2]], "not positive definite"),
        (9, 0, 0, "not positive definite"),
        (9, [0, 0], [[4, 1], [0, 4]], "not symmetric"),
        (9, [0, 0], [4, 9], "square matrix"),
        (9, [], [], "square matrix"),
        (9, [0, 0], np.eye(3), "one row of that length"),
        (9, [[0, 0], [1, 1]], np.eye(2), "once for each"),
        (9, [0, np.nan], np.eye(2), "finite numbers"),
        (9, MEAN.rename({"girth": "age"}), COV, "labels of `cov`"),
        (9, MEAN.rename({"girth": "height"}), np.eye(3), "labels of `mean`"),
        (9, 1e15, 1, "rounding would change"),
    ],
)
def test_a_summary_that_no_rows_could_have_is_refused(n, mean, cov, message):
    with pytest.raises(ValueError, match=message):
        mc.from_summary(n, mean, cov)
