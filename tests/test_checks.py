import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import mono_core as mc
from benchmarks.trials import with_gaps
from tests.support import (
    DATA_SETS,
    ROOT,
    assert_close,
    assert_rate,
    load,
    raw_rows,
    reference,
    uneven_cov,
)

# 20 subjects a group, 4 visits, 30% dropout.
DIMS, COUNTS = (4, 3, 2, 1), [(14, 2, 2, 2)] * 2
COMPOUND = 0.5 + 0.5 * np.eye(4)


@pytest.mark.parametrize("name", [name for name in DATA_SETS if "little" in reference(name)])
def test_littles_statistic_matches_r(name):
    expected = reference(name)
    result = mc.checks.mcar(load(name), columns=expected["columns"], method="chi2")
    assert_close(result.statistic, expected["little"]["statistic"])
    assert result.df == expected["little"]["df"]


def test_littles_statistic_within_groups_is_the_sum_over_groups_and_patterns():
    data, expected = load("btheb"), reference("btheb")
    total, cov = 0, np.array(expected["cov"])
    for (group, held), rows in data.groupby(
        ["group", data.iloc[:, 1:].count(axis=1)], observed=True
    ):
        mean = expected["means"][expected["groups"].index(group)]
        gap = rows.iloc[:, 1 : 1 + held].mean().to_numpy() - mean[:held]
        total += len(rows) * gap @ np.linalg.solve(cov[:held, :held], gap)
    assert_close(mc.checks.mcar(data, "group", method="chi2").statistic, total)


def _airquality():
    return pd.read_csv(ROOT / "tests" / "reference" / "airquality.csv")


def test_littles_test_takes_any_pattern_and_matches_r():
    result = mc.checks.mcar(_airquality())
    assert (round(result.statistic, 3), result.df, round(result.pvalue, 4)) == (35.106, 14, 0.0014)
    assert result.method == "chi2" and result.pattern.table.to_numpy().sum() == 153
    report = " ".join(repr(result).split())
    assert "not monotone, so there is no exact test" in report and "data contradict it" in report


def test_with_gaps_the_exact_law_is_refused_for_the_one_that_applies():
    gappy = mc.datasets.load("opt")
    with pytest.raises(ValueError, match="not monotone. Use one of 'chi2'"):
        mc.checks.mcar(gappy, "group", method="exact")
    result = mc.checks.mcar(gappy, "group", method="chi2")
    assert_close(result.pvalue, stats.chi2.sf(result.statistic, result.df))
    assert mc.checks.mcar(load("opt"), "group").method == "exact"


def _estimates_by_em(samples):
    """The groups' means and their common covariance matrix."""
    means, cov = [np.nanmean(rows, axis=0) for rows in samples], np.eye(3)
    for _ in range(150):
        scatter = np.zeros((3, 3))
        for g, rows in enumerate(samples):
            filled = []
            for row, seen in zip(rows, ~np.isnan(rows), strict=True):
                slopes = cov[:, seen] @ linalg.inv(cov[np.ix_(seen, seen)])
                filled.append(means[g] + slopes @ (row - means[g])[seen])
                scatter += cov - slopes @ cov[seen]
            means[g] = np.mean(filled, axis=0)
            scatter += len(rows) * np.cov(np.transpose(filled), bias=True)
        cov = scatter / sum(map(len, samples))
    return means, cov


def test_with_gaps_it_is_the_sum_over_groups_and_patterns_and_an_empty_row_adds_nothing():
    rng = np.random.default_rng(0)
    samples = [with_gaps(rng, 20, 3, 0.15) + shift for shift in (0, 2)]
    means, cov = _estimates_by_em(samples)
    total, df = 0, -6
    for rows, mean in zip(samples, means, strict=True):
        for seen in np.unique(~np.isnan(rows), axis=0):
            alike = rows[(np.isnan(rows) != seen).all(axis=1)]
            gap = (alike.mean(axis=0) - mean)[seen]
            total += len(alike) * gap @ np.linalg.solve(cov[np.ix_(seen, seen)], gap)
            df += seen.sum()
    result = mc.checks.mcar([np.vstack([samples[0], np.full(3, np.nan)]), samples[1]])
    assert_close([result.statistic, result.df], [total, df], 1e-6)
    assert "at random within each group" in repr(result)


def test_gaps_that_leave_no_estimate_are_refused_with_a_remedy_that_this_check_has():
    rows = with_gaps(np.random.default_rng(0), 8, 9, 0.15)
    with pytest.raises(mc.DataError, match=r"safer\. Choose fewer visits with `columns=`\.$"):
        mc.checks.mcar(rows)
    fewer = mc.checks.mcar(rows, columns=[0, 1, 2])
    assert_close(fewer.statistic, mc.checks.mcar(rows[:, :3]).statistic)


@pytest.mark.long
@pytest.mark.parametrize("size", [20, 500])
def test_with_gaps_the_level_is_five_per_cent_in_large_samples_and_no_more_in_small(size):
    rng = np.random.default_rng(0)
    trials = ([with_gaps(rng, size, 4, 0.15) for _ in range(2)] for _ in range(4000))
    rejections = [mc.checks.mcar(trial, method="chi2").pvalue <= 0.05 for trial in trials]
    if size == 500 or np.mean(rejections) > 0.05:
        assert_rate(rejections, 0.05)
    assert any(rejections)


@pytest.mark.parametrize("name", ["iris", "orthodont"])
def test_complete_data_give_the_likelihood_ratios_behind_box_and_mauchly(name):
    data = load(name)
    samples = [rows.iloc[:, 1:].to_numpy() for _, rows in data.groupby("group", observed=True)]
    own = [np.cov(x.T, bias=True) for x in samples]
    pooled = sum(len(x) * s for x, s in zip(samples, own, strict=True)) / len(data)
    ratio = sum(
        len(x) * np.log(linalg.det(pooled) / linalg.det(s))
        for x, s in zip(samples, own, strict=True)
    )
    result = mc.checks.equal_covariances(data, "group")
    assert_close(result.statistic, ratio)
    assert result.df == reference(name)["complete"]["box_m"]["df"]

    basis = linalg.null_space(np.ones((1, 4)))
    spread = basis.T @ pooled @ basis
    mauchly = linalg.det(spread) / (np.trace(spread) / 3) ** 3
    result = mc.checks.sphericity(data, "group")
    assert_close(result.statistic, -len(data) * np.log(mauchly))
    assert result.df == 5


def test_equal_groups_give_boxs_statistic_from_r():
    statistic = mc.checks.equal_covariances(load("iris"), "group").statistic
    correction = 1 - (3 / 49 - 1 / 147) * (2 * 16 + 12 - 1) / (6 * 5 * 2)
    assert_close(statistic * 49 / 50 * correction, reference("iris")["complete"]["box_m"]["chisq"])


def test_one_variable_in_equal_groups_gives_the_two_sided_f_test():
    a, b = np.random.default_rng(0).normal(0, [[1], [2]], (2, 9))
    ratio = max(a.var() / b.var(), b.var() / a.var())
    assert_close(mc.checks.equal_covariances([a, b]).pvalue, 2 * stats.f.sf(ratio, 8, 8))


def test_three_variables_give_mauchlys_exact_p_value():
    result = mc.checks.sphericity(load("orthodont").iloc[:, 1:4])
    assert_close(result.pvalue, np.exp(-result.statistic / 27) ** (25 / 2))


@pytest.mark.parametrize("check", ["mcar", "equal_covariances", "sphericity"])
@pytest.mark.long
def test_a_true_assumption_is_rejected_four_to_six_per_cent_of_the_time(check):
    rng, test = np.random.default_rng(0), getattr(mc.checks, check)
    cov = COMPOUND if check == "sphericity" else uneven_cov(4)
    means = [[0, 1, 2, 3], [5, 3, 1, 0]]
    # With 8,000 runs, one per cent is four standard errors.
    assert_rate(
        [test(raw_rows(rng, DIMS, COUNTS, cov, means)).pvalue <= 0.05 for _ in range(8000)], 0.05
    )


@pytest.mark.long
def test_each_check_has_power():
    rng, rejections = np.random.default_rng(0), []
    for _ in range(200):
        a, b = raw_rows(rng, DIMS, COUNTS, COMPOUND)
        complete = raw_rows(rng, (4,), [(20,), (20,)], 0.2 * np.eye(4) + 0.8)
        leaving = [mc.drop_out(x, (1, 0.9, 0.8, 0.7), slope=5, rng=rng) for x in complete]
        results = [
            mc.checks.mcar(leaving),
            mc.checks.equal_covariances([a, 2.5 * b]),
            mc.checks.sphericity([a.cumsum(axis=1), b.cumsum(axis=1)]),
        ]
        rejections.append([result.pvalue <= 0.05 for result in results])
    assert (np.mean(rejections, axis=0) > 0.5).all()


def test_checks_that_cannot_be_made_say_why():
    with pytest.raises(mc.DataError, match="no dropout"):
        mc.checks.mcar(load("iris"), "group")
    with pytest.raises(mc.DataError, match="of group 'diet2': there are 10, and 13"):
        mc.checks.equal_covariances(load("chickweight"), "group")
    with pytest.raises(mc.DataError, match="always holds"):
        mc.checks.sphericity(load("apple"))
