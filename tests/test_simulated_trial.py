"""simulate_trial draws what it says."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import logit

import mono_core as mc
from mono_core.plans.trial_plan import check_trial_size
from tests.support import assert_rate, uneven_cov

COV = uneven_cov(3)


def test_each_group_has_its_own_means_and_covariances():
    means, covs, size = [[0, 1, 2], [5, 5, 4]], [COV, 2 * np.eye(3)], 20_000
    trial = mc.simulate_trial(size, means, covs, leaving=0)
    assert trial.columns.tolist() == ["group", "x1", "x2", "x3"]
    for (_, rows), mean, cov in zip(trial.groupby("group"), means, covs, strict=True):
        scores = np.linalg.solve(np.linalg.cholesky(cov), (rows.iloc[:, 1:] - mean).T)
        assert abs(scores.mean(axis=1)).max() < 4 / np.sqrt(size)
        assert abs(np.cov(scores) - np.eye(3)).max() < 4 * np.sqrt(2 / size)


def test_leaving_is_a_logistic_regression_on_the_previous_standard_score():
    means, leaving, slopes = np.array([[0, 1, 2], [5, 7, 4]]), [[0.1, 0.3], [0.2, 0.05]], [2, -1]
    trial = mc.simulate_trial([20_000, 30_000], means, COV, leaving, slope=slopes)
    assert trial["x1"].notna().all() and trial["x3"][trial["x2"].isna()].isna().all()
    for g, rows in trial.groupby("group"):
        for j in (0, 1):
            present = rows.dropna(subset=f"x{j + 1}")
            score = (present[f"x{j + 1}"] - means[g, j]) / np.sqrt(COV[j, j])
            fit = sm.Logit(present[f"x{j + 2}"].isna(), sm.add_constant(score)).fit(disp=0)
            assert (abs(fit.params - [logit(leaving[g][j]), slopes[g]]) < 4 * fit.bse).all()


@pytest.mark.parametrize("slope", [0, 1.5, [2, -3], 20])
def test_each_groups_retention_holds_whatever_the_slope(slope):
    retention = {"a": (1, 0.9, 0.9, 0.4), "b": (1, 1, 0.6, 0.02)}
    means, covs = {"a": [0, 1, 2, 3], "b": [9, 0, 0, 0]}, [uneven_cov(4), 1 + np.eye(4)]
    trial = mc.simulate_trial(100_000, means, covs, retention=retention, slope=slope)
    seen = trial.set_index("group").notna()
    for group, shares in retention.items():
        for visit, share in zip(seen, shares, strict=True):
            assert_rate(seen.loc[group, visit].to_numpy(), share)
    assert seen.loc["a", "x2"].equals(seen.loc["a", "x3"])


def test_a_retention_keeps_the_slope():
    trial = mc.simulate_trial(20_000, 0, np.eye(2), retention=(1, 0.7), slope=2)
    fit = sm.Logit(trial["x2"].isna(), sm.add_constant(trial["x1"])).fit(disp=0)
    assert abs(fit.params["x1"] - 2) < 4 * fit.bse["x1"]


def test_with_no_slope_a_retention_is_the_product_of_the_chances_of_staying():
    expected = mc.simulate_trial([90, 90], 0, COV, [[0.1, 0.2], [0, 0.5]])
    by_visit = pd.DataFrame([[0.72, 1, 0.9], [0.5, 1, 1]], columns=["x3", "x1", "x2"])
    mean = dict.fromkeys(["x1", "x2", "x3"], 0)
    for retention in ([(1, 0.9, 0.72), (1, 1, 0.5)], by_visit):
        assert mc.simulate_trial([90, 90], mean, COV, retention=retention).equals(expected)


def test_the_largest_trial_is_refused_with_a_size_that_is_allowed():
    with pytest.raises(mc.DataError, match=r"limit is 100,000,000.*at most 33,333,333 subjects"):
        mc.simulate_trial(10**9, 0, COV, 0.1)
    check_trial_size(33_333_333, 3)
    with pytest.raises(mc.DataError, match="limit"):
        mc.simulate_trial([33_333_333, 1], 0, COV, 0.1)


def test_subjects_leave_independently_so_no_quota_is_filled():
    rng = np.random.default_rng(0)
    left = [mc.simulate_trial(2, 0, np.eye(2), 0.5, rng=rng)["x2"].isna() for _ in range(500)]
    assert_rate(np.all(left, axis=1), 0.25)


def test_labels_name_the_table_and_align_the_arguments():
    visits = ["base", "week1", "week2"]
    cov = pd.DataFrame(COV, visits, visits)
    expected = mc.simulate_trial(
        [30, 20], [[0, 1, 2], [3, 4, 5]], COV, [[0.1], [0.4]], slope=[1, 0]
    )
    means = pd.DataFrame([[3, 4, 5], [0, 1, 2]], ["drug", "placebo"], visits)
    for mean, covs, leaving in (
        (means, COV, {"drug": 0.4, "placebo": 0.1}),
        ({"drug": [3, 4, 5], "placebo": [0, 1, 2]}, cov, [[0.1, 0.1], [0.4, 0.4]]),
        (means, {"drug": cov, "placebo": cov}, pd.Series({"drug": 0.4, "placebo": 0.1})),
    ):
        sizes, slope = {"placebo": 30, "drug": 20}, {"drug": 0, "placebo": 1}
        trial = mc.simulate_trial(sizes, mean, covs, leaving, slope=slope)
        assert trial["group"].cat.categories.tolist() == ["placebo", "drug"]
        assert trial.columns.tolist() == ["group", *visits]
        np.testing.assert_array_equal(trial[visits], expected.iloc[:, 1:])
    by_visit = mc.simulate_trial(9, means, cov, {"week2": 1, "week1": 0})
    assert by_visit.count().tolist() == [18, 18, 18, 0]
    assert by_visit["group"].cat.categories.tolist() == ["drug", "placebo"]


def test_a_flat_list_of_chances_is_by_visit_even_with_as_many_groups():
    trial = mc.simulate_trial([5, 5], 0, COV, [0, 1])
    assert trial.count().tolist() == [10, 10, 10, 0]


def test_the_seed_decides_the_trial():
    first, again, other = (mc.simulate_trial(9, 0, COV, 0.2, rng=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sizes": [5, 0]}, "`sizes` must be a whole number"),
        ({"sizes": []}, "`sizes` is empty"),
        ({"mean": [0, 1]}, "`mean` must be groups by variables"),
        ({"mean": np.zeros((3, 3))}, "`mean` has 3 entries, and there are 2 groups"),
        ({"mean": {"a": [0] * 3, "b": [0] * 3}, "sizes": {"a": 5, "c": 5}}, "do not match"),
        ({"cov": np.ones((3, 3))}, "not positive definite"),
        ({"cov": [np.eye(3), np.eye(2)]}, "`cov` must be 3 by 3"),
        ({"leaving": 20}, "between 0 and 1"),
        ({"leaving": [0.1, 0.1, 0.1]}, "one for each visit after the first"),
        ({"leaving": None}, "Give `retention` or `leaving`, but not both"),
        ({"retention": (1, 0.9, 0.8)}, "Give `retention` or `leaving`, but not both"),
        ({"leaving": None, "retention": 0.7}, "a share for each of the 3 visits, and has 1"),
        ({"leaving": None, "retention": (0.9, 0.8)}, "Start with 1"),
        ({"leaving": None, "retention": (0.9, 0.8, 0.7)}, "must start at 1"),
        ({"leaving": None, "retention": (0, 0.1, 0.2)}, "never rise"),
        ({"leaving": None, "retention": (100, 90, 80)}, "at most 1"),
        ({"slope": [1, 2, 3]}, "`slope` needs one number for each"),
        ({"slope": np.nan}, "finite numbers"),
        ({"mean": {"group": 0, "b": 0, "c": 0}}, "A visit is called 'group'"),
        ({"mean": [dict.fromkeys("abc", 0), dict.fromkeys("cba", 0)]}, "the same visits"),
    ],
)
def test_arguments_that_disagree_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        mc.simulate_trial(**{"sizes": [5, 5], "mean": 0, "cov": COV, "leaving": 0.1} | arguments)
