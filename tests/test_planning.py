import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.power import TTestIndPower

import mono_core as mc
from mono_core.plans.search import smallest_size
from tests.support import (
    assert_rate,
    raw_rows,
    uneven_cov,
)

DIMS, COUNTS = (4, 2), np.array([(10, 5), (8, 0), (13, 7)])
MEANS = np.array([[0, 0.7, -0.4, 1.2], [0, 0, 0, 0], [0, 0.2, 0.9, 0]])
CASES = [
    ("one_sample", "conditional", 0, lambda x: mc.one_sample(x[0], 0)),
    ("one_sample", "simplified", 0, lambda x: mc.one_sample(x[0], 0, statistic="simplified")),
    (
        "one_sample",
        "naito",
        1,
        lambda x: mc.submean.one_sample(x[0], 0, given=[0], statistic="naito"),
    ),
    ("one_sample", "intraclass", 0, lambda x: mc.intraclass.one_sample(x[0])),
    ("two_sample", "hotelling", 0, partial(mc.two_sample, statistic="hotelling")),
    ("two_sample", "observed", 1, partial(mc.submean.two_sample, given=[0], statistic="observed")),
    ("two_sample", "intraclass", 0, mc.intraclass.two_sample),
    ("pairwise", "observed", 0, partial(mc.compare, statistic="observed")),
    ("pairwise", "intraclass", 0, mc.intraclass.compare),
    ("control", "conditional", 1, partial(mc.submean.compare, given=[0], control=0)),
    ("k_sample", "lrt", 0, mc.k_sample),
    ("k_sample", "lrt", 1, partial(mc.submean.k_sample, given=[0])),
    ("k_sample", "intraclass", 0, mc.intraclass.k_sample),
]


@pytest.mark.parametrize(("problem", "statistic", "given", "test"), CASES)
@pytest.mark.long
def test_power_is_the_rejection_rate_on_raw_rows(problem, statistic, given, test):
    groups = {"one_sample": 1, "two_sample": 2}.get(problem, 3)
    counts, means, cov = COUNTS[:groups], MEANS[:groups], uneven_cov(4)
    options = {"problem": problem, "statistic": statistic, "given": given}
    expected = mc.power(mc.Design(DIMS, counts), means, cov, **options)
    assert 0.1 < expected < 0.97
    rng = np.random.default_rng(0)
    rejected = [test(raw_rows(rng, DIMS, counts, cov, means)).pvalue <= 0.05 for _ in range(1500)]
    assert_rate(rejected, expected, 100_000)


@pytest.mark.parametrize("statistic", ["simplified", "lrt"])
def test_power_on_complete_data_is_that_of_the_noncentral_f(statistic):
    mean, cov = MEANS[0] / 2, uneven_cov(4)
    expected = stats.ncf.sf(stats.f.isf(0.01, 4, 16), 4, 16, 20 * mean @ np.linalg.solve(cov, mean))
    found = mc.power(mc.Design(4, 20), mean, cov, alpha=0.01, statistic=statistic)
    assert found == pytest.approx(expected, abs=4 * 0.5 / np.sqrt(100_000))


@pytest.mark.long
def test_a_design_from_sample_size_is_the_smallest_and_reaches_its_power_on_raw_rows():
    retention, means, cov = (1, 0.9, 0.8, 0.7), MEANS[:2], uneven_cov(4)
    design = mc.sample_size(retention, means, cov, problem="two_sample", power=0.8)
    size = sum(design.counts[0])
    smaller, reached = mc.power_curve([size - 1, size], retention, means, cov)
    assert smaller < 0.8 <= reached
    rng = np.random.default_rng(0)
    samples = (raw_rows(rng, design.dims, design.counts, cov, means) for _ in range(3000))
    assert_rate([mc.two_sample(x).pvalue <= 0.05 for x in samples], reached, 100_000)


def test_sample_size_with_one_visit_is_the_t_tests():
    expected = TTestIndPower().solve_power(0.8, alpha=0.05, power=0.9, ratio=2)
    design = mc.sample_size([1], [[0], [0.8]], 1, power=0.9, allocation=(1, 2))
    assert design.counts == ((np.ceil(expected),), (2 * np.ceil(expected),))


def test_labelled_arguments_are_aligned():
    names, design = list("abcd"), mc.Design(DIMS, COUNTS[:2])
    mean, cov = (
        pd.DataFrame(MEANS[:2], ["c", "t"], names),
        pd.DataFrame(uneven_cov(4), names, names),
    )
    expected = mc.power(design, MEANS[:2], uneven_cov(4), draws=999)
    rows = [mean.loc["c"], mean.loc["t"][::-1]]
    for form in (mean, rows, [row.to_dict() for row in rows], dict(zip("ct", rows, strict=True))):
        assert mc.power(design, form, cov[::-1], draws=999) == expected
    with pytest.raises(mc.DataError, match="different orders.*List them in time order in each"):
        mc.power(design, mean.iloc[:, ::-1], cov, draws=999)

    retention = pd.DataFrame([[1, 1, 0.9, 0.8], [1, 0.7, 0.6, 0.5]], ["c", "t"], names)
    plain = mc.sample_size(retention.to_numpy(), mean, cov, allocation=(1, 2), draws=999)
    backward = retention.iloc[::-1, ::-1]
    assert mc.sample_size(backward, mean, cov, allocation={"t": 2, "c": 1}, draws=999) == plain


def test_an_empty_step_is_no_step():
    assert "F(3, 7)" in repr(mc.null_distribution(mc.Design((3, 2), (10, 0)), "one_sample"))
    padded, plain = mc.Design((3, 2, 1), (10, 0, 4)), mc.Design((3, 1), (10, 4))
    nulls = [mc.null_distribution(d, "one_sample", statistic="hotelling") for d in (padded, plain)]
    assert nulls[0] is nulls[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.sample_size((1, 0.8), [0, 0], np.eye(2), draws=999), "departs from"),
        (lambda: mc.sample_size((0.8, 1), [0, 1], np.eye(2)), "never rise"),
        (lambda: mc.sample_size((100, 80), [0, 1], np.eye(2)), "at most 1"),
        (lambda: mc.sample_size((1, 0.8), [0, 1], np.eye(2), power=80), "between 0 and 1"),
        (lambda: mc.sample_size((1, 0.8), [0, 1], np.eye(2), power=0.04), "above `alpha`"),
        (lambda: mc.sample_size((1, 0.8), [0, 1, 2], np.eye(2)), "groups by variables"),
        (lambda: mc.power(mc.Design(2, 9), 0, np.ones((2, 2))), "positive definite"),
        (lambda: mc.power(mc.Design(2, 9), 0, [[1, 0], [0.5, 1]]), "symmetric"),
        (lambda: mc.power(mc.Design(2, 9), 0, np.eye(2), problem="two_sample"), "two or more"),
        (lambda: mc.null_distribution(mc.Design(2, 2), "one_sample"), "Too few complete rows"),
        (lambda: mc.null_distribution(mc.Design(2, 9), "one_sample", statistic="naito"), "given=0"),
        (lambda: mc.null_distribution(mc.Design(2, 9), "one-sample"), "'one_sample'"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


WEEKS = ["week0", "week4", "week12"]
PILOT = (
    pd.DataFrame([[0, 0, 0], [0, 0.1, 0.9]], columns=WEEKS),
    pd.DataFrame(uneven_cov(3) / 4, WEEKS, WEEKS),
)


@pytest.mark.parametrize(
    "options", [{"draws": 4999}, {"given": 1, "contrast": {"week12": 1, "week4": 0}}]
)
def test_a_pilots_visits_are_put_in_time_order(options):
    (mean, cov), order, shares = PILOT, sorted(WEEKS), (1, 0.9, 0.5)
    expected = mc.sample_size(shares, mean, cov, **options)
    by_label = pd.Series(shares, WEEKS)
    for retention in (shares, by_label, by_label[order]):
        for plan in [(mean[order], cov), (mean, cov[order]), (mean[order], cov.loc[order, order])]:
            assert mc.sample_size(retention, *plan, **options) == expected


def test_where_labels_settle_nothing_the_order_is_the_one_in_which_the_retention_falls():
    names = dict(zip(WEEKS, ["red", "green", "blue"], strict=True))
    mean, cov = PILOT[0].rename(columns=names), PILOT[1].rename(index=names, columns=names)
    retention, order = pd.Series([1, 0.9, 0.5], mean.columns), ["blue", "red", "green"]
    options = {"given": 1, "contrast": {"green": 0, "blue": 1}}
    expected = mc.sample_size((1, 0.9, 0.5), *PILOT, given=1, contrast=[0, 1])
    assert mc.sample_size(retention, mean[order], cov[order], **options) == expected
    assert mc.sample_size(retention[order], mean, cov, **options) == expected
    with pytest.raises(mc.DataError, match="different orders"):
        mc.sample_size(retention[order] ** 0, mean, cov, **options)


@pytest.mark.parametrize(
    ("unlabelled", "call"),
    [
        ("contrast", lambda *plan: mc.sample_size((1, 0.9, 0.5), *plan, given=1, contrast=[0, 1])),
        ("design", lambda *plan: mc.power(mc.Design((3, 2), [(9, 5)] * 2), *plan, draws=999)),
        ("Design", lambda *plan: mc.Design((3, 2), [(9, 5)] * 2).sample(*plan).iloc[0, -1]),
    ],
)
def test_visits_are_not_moved_if_another_argument_counts_them_by_position(unlabelled, call):
    mean, cov = (table[sorted(WEEKS)] for table in PILOT)
    remedy = re.escape(f"in every argument as {WEEKS}")
    with pytest.raises(mc.DataError, match=f"`{unlabelled}` has no labels.*{remedy}"):
        call(mean, cov)
    assert call(mean[WEEKS], cov[WEEKS]) == call(*(table.to_numpy() for table in PILOT))


def test_sample_size_refuses_to_count_only_those_who_are_seen():
    plan, options = ([[0, 0], [0, 0.5]], [[1, 0.5], [0.5, 1]]), {"contrast": [0, 1]}
    retention = [[0.8, 0.6], [0.5, 0.25]]
    remedy = re.escape("retention=[[1.0, 0.75], [1.0, 0.5]], and divide a size by 0.8 and 0.5 ")
    with pytest.raises(mc.DataError, match=remedy):
        mc.sample_size(retention, *plan, **options)
    design = mc.sample_size([[1.0, 0.75], [1.0, 0.5]], *plan, **options)
    enrolled = np.ceil(design.seen[:, 0] / [0.8, 0.5])
    power = mc.power(mc.Design.from_retention(enrolled, retention), *plan, **options)
    assert 0.8 <= power < 0.81


def test_one_row_of_zeros_for_two_groups_gives_the_level():
    design = mc.Design(1, [[20], [20]])
    assert mc.power(design, 0, [[1]]) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 1e5))


@pytest.mark.parametrize("start", [1, 32, 10**6])
@pytest.mark.parametrize("effect", [0.02, 0.5, 3, 50])
def test_the_search_finds_the_first_size_that_is_enough_in_a_few_steps(start, effect):
    def t_test(size):
        df = 2 * size - 2
        return stats.ncf.sf(stats.f.isf(0.05, 1, df), 1, df, effect**2 * size / 2) if df else 0

    tried = []

    def power_at(size):
        tried.append(size)
        return t_test(size)

    size = smallest_size(power_at, 0.8, 0.05, start)
    assert t_test(size - 1) < 0.8 <= t_test(size)
    assert len(tried) == len(set(tried)) <= 25  # 20 steps halve a million to one


def test_a_power_that_counts_an_inflated_level_is_noticed_with_that_level():
    with pytest.warns(mc.DataWarning, match="true level is") as caught:
        rows = mc.sample_size([1] * 4, [1] * 4, np.eye(4), method="chi2").n_rows
    level = stats.f.sf(stats.chi2.isf(0.05, 4) * (rows - 4) / (4 * (rows - 1)), 4, rows - 4)
    shown = float(str(caught[0].message).split("level is ")[1][:5])
    assert shown == pytest.approx(level, abs=0.0005 + 4 * 0.5 / np.sqrt(1e5))


def test_billions_of_rows_and_a_lopsided_allocation_do_not_overflow():
    null = mc.null_distribution(mc.Design((3, 2), (4e9, 3e9)), "one_sample")
    assert null.sf(stats.chi2.isf(0.05, 3)) == pytest.approx(0.05, abs=4 * np.sqrt(0.0475 / 1e5))
    for ratio in (1000, 10**6):
        design = mc.sample_size((1, 0.5), [[0.5, 0], [0, 0]], np.eye(2), allocation=(1, ratio))
        size = sum(design.counts[0])
        powers = stats.ncx2.sf(stats.chi2.isf(0.05, 2), 2, 0.25 * np.array([size - 2, size + 1]))
        assert powers[0] < 0.8 < powers[1] and sum(design.counts[1]) == ratio * size


def test_power_does_not_reuse_the_draws_that_set_its_critical_value():
    design = mc.Design((2, 1), (8, 4))
    levels = [mc.power(design, 0, np.eye(2), alpha=0.2, draws=999, rng=seed) for seed in range(60)]
    # Two independent simulations each add a binomial error. Shared draws would leave none.
    assert np.std(levels) == pytest.approx(np.sqrt(2 * 0.16 / 999), rel=4 / np.sqrt(120))


@pytest.mark.parametrize("keys", [["week0", "week12", "week4"], ["week4", "week0", "week12"]])
def test_tied_shares_do_not_reorder_the_visits(keys):
    options = {"given": 1.0, "contrast": [0, 1e-200]}
    tied = dict(zip(keys, (1, 1, 1), strict=True))
    assert mc.sample_size(tied, *PILOT, **options) == mc.sample_size(
        (1, 1, 1), *PILOT, given=1, contrast=[0, 1]
    )


@pytest.mark.parametrize("allocation", [(2, 3), (1, 1.5), (0.4, 0.6)])
def test_an_allocation_is_a_ratio_and_the_larger_group_is_rounded_up(allocation):
    options = {"allocation": allocation, "contrast": [1]}
    two_sample = TTestIndPower().power
    curve = mc.power_curve([21], [1], [[0], [0.8]], 1, **options)
    assert curve[21] == pytest.approx(two_sample(0.8, 21, 0.05, ratio=32 / 21))
    design = mc.sample_size([1], [[0], [0.8]], 1, power=curve[21] - 1e-9, **options)
    assert design.counts == ((21,), (32,))
