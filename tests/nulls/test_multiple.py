"""The methods that give each pair its own law: Seko's, and Bonferroni's bound."""

from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats

import mono_core as mc
from tests.support import assert_close, assert_rate, load, raw_rows, uneven_cov

DIMS, COUNTS = (4, 2), np.array([(8, 30), (20, 1), (9, 6)])
SAMPLES = raw_rows(np.random.default_rng(0), DIMS, COUNTS, uneven_cov(4), [[0], [0.9], [0.2]])


def _sekos_percentile(alpha, a, b):
    """Section 4.1 of her paper: p₂ is the number of variables that can be missing."""
    k, p, p2, n1, n = 3, 4, 2, COUNTS[:, 0].sum(), COUNTS.sum()
    c = COUNTS[[a, b], 1].sum() * p2 / (COUNTS[[a, b]].sum() * p)
    few, all_ = (
        (rows - k) * p / (rows - k - p + 1) * stats.f.isf(alpha / 3, p, rows - k - p + 1)
        for rows in (n1, n)
    )
    return c * few + (1 - c) * all_


def _critical_values(result):
    """Recovered from the intervals, against those of a method with one known value."""
    chi2 = mc.compare(SAMPLES, statistic="hotelling", method="chi2")
    ours, known = (x.confidence_interval().eval("high - low").to_numpy() for x in (result, chi2))
    return (ours / known)[::4] ** 2 * stats.chi2.isf(0.05 / 3, 4)


def test_sekos_weight_counts_only_the_two_groups_compared():
    result = mc.compare(SAMPLES, statistic="hotelling", method="seko")
    pairs = list(combinations(range(3), 2))
    assert_close(_critical_values(result), [_sekos_percentile(0.05, *pair) for pair in pairs])
    for pair in pairs:
        statistic, pvalue = result.table.loc[pair]
        level = optimize.brentq(
            lambda x, p, t: _sekos_percentile(x, *p) - t, 1e-9, 3, (pair, statistic)
        )
        assert_close(pvalue, min(level, 1), 1e-6)
    assert result.pvalue == result.table["pvalue"].min()
    whole = mc.null_distribution(mc.Design(DIMS, COUNTS), "pairwise", method="seko")
    assert_close(whole.isf(0.05), max(_sekos_percentile(0.05, *pair) for pair in pairs))
    assert_close(whole.sf(whole.isf(0.05)), 0.05)


def test_bonferroni_refers_each_pair_to_its_own_exact_law():
    result = mc.compare(SAMPLES, statistic="hotelling", method="bonferroni")
    orders = ([0, 1, 2], [0, 2, 1], [1, 2, 0])
    designs = [mc.Design(DIMS, COUNTS[order]) for order in orders]
    laws = [mc.null_distribution(x, "two_sample", statistic="hotelling") for x in designs]
    assert_close(_critical_values(result), [law.isf(0.05 / 3) for law in laws])
    alone = np.array([law.sf(t) for law, t in zip(laws, result.table["statistic"], strict=True)])
    assert_close(result.table["pvalue"], np.minimum(3 * alone, 1))
    assert_close(result.pvalue_error, 3 * np.sqrt(alone.min() * (1 - alone.min()) / 1e5))


def test_the_pair_with_the_least_p_value_decides_though_its_statistic_is_smaller():
    rng, seen = np.random.default_rng(0), False
    for _ in range(300):
        samples = raw_rows(rng, (4, 3), [(3, 60), (4, 0), (4, 0)], np.eye(4))
        result = mc.compare(samples, statistic="simplified", method="seko")
        assert result.pvalue == result.table["pvalue"].min()
        assert (result.pvalue <= 0.5) == (result.statistic > result.critical_value(0.5))
        seen |= result.statistic < result.table["statistic"].max()
    assert seen


@pytest.mark.long
def test_power_uses_each_pairs_own_critical_value():
    means, rng = np.array([[0] * 4, [0.8] * 4, [0] * 4]), np.random.default_rng(0)
    options = {"problem": "pairwise", "method": "bonferroni"}
    expected = mc.power(mc.Design(DIMS, COUNTS), means, 0.5 + 0.5 * np.eye(4), **options)
    trials = (raw_rows(rng, DIMS, COUNTS, 0.5 + 0.5 * np.eye(4), means) for _ in range(1500))
    assert_rate([mc.compare(x, method="bonferroni").pvalue <= 0.05 for x in trials], expected, 1e5)


def test_every_compare_takes_bonferroni():
    iris, chicks = load("iris"), load("chickweight")
    complete = mc.compare(iris, "group", method="bonferroni").critical_value()
    assert_close(complete, 147 * 4 / 144 * stats.f.isf(0.05 / 3, 4, 144))
    f, bound = (mc.intraclass.compare(chicks, "group", method=x) for x in ("f", "bonferroni"))
    assert_close(bound.table, f.table)
    given = mc.submean.compare(
        iris, "group", given="sepal_length", statistic="naito", method="bonferroni"
    )
    assert "< 3e-05" in repr(given) and "bound for 3 pairs" in " ".join(repr(given).split())
    with pytest.raises(ValueError, match="does not apply"):
        mc.two_sample(load("btheb"), "group", method="bonferroni")
    with pytest.raises(ValueError, match="3 different distributions"):
        mc.compare(SAMPLES, method="bonferroni", draws=10**8)


def _printed_cells():
    cells = mc.published.cells().query("method == 'simulated-bonferroni' and status == 'ok'")
    return cells.query("quantity == 'percentile'")


@pytest.mark.parametrize("cell", list(_printed_cells()[::24].itertuples()), ids=lambda x: x.Index)
def test_the_papers_bonferroni_percentiles_come_from_the_public_call(cell):
    counts = [list(map(int, group.split())) for group in cell.counts.split("|")]
    design = mc.Design(list(map(int, cell.dims.split())), counts)
    data = design.sample(0, np.eye(design.n_variables))
    control = 0 if cell.problem == "control" else None
    result = mc.compare(
        data, "group", control=control, statistic=cell.statistic, method="bonferroni"
    )
    level = cell.alpha / len(result.table)
    error = len(result.table) * np.sqrt(level * (1 - level) * (1 / 1e5 + 1 / 1e6))
    assert result.null.sf(cell.printed) == pytest.approx(cell.alpha, abs=4.5 * error)
