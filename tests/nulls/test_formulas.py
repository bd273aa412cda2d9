import numpy as np
import pytest
from scipy import stats

import mono_core as mc
from tests.support import (
    assert_close,
    raw_rows,
)


@pytest.mark.parametrize("method", ["ys-l", "ys-f", "seko", "chi2"])
@pytest.mark.parametrize("problem", ["two_sample", "pairwise", "control"])
@pytest.mark.parametrize("complete", [3, 12, 5000])
def test_p_values_invert_the_percentiles_far_into_the_tail(method, problem, complete):
    design = mc.Design((6, 3), [(complete, 20)] * 4)
    null = mc.null_distribution(design, problem, statistic="simplified", method=method)
    levels = [0.9, 0.05, 1e-12, 1e-100, 1e-280]
    assert_close(null.sf(null.isf(levels)), levels, 1e-8)
    assert null.sf([0, 1e300]).tolist() == [1, pytest.approx(1e-300, rel=1e-9, abs=0)]


@pytest.mark.parametrize("method", ["ys-l", "ys-f"])
def test_on_complete_data_yagi_and_seos_approximations_are_exact(method):
    null = mc.null_distribution(mc.Design(3, 12), "one_sample", method=method)
    assert_close(null.isf(0.05), 12 * 3 / 9 * stats.f.isf(0.05, 3, 9))


@pytest.mark.parametrize("method", ["exact", "ys-l", "ys-f", "seko", "chi2"])
def test_a_huge_effect_has_a_p_value_above_zero(method):
    rows = raw_rows(np.random.default_rng(0), (3, 2), (200, 20), np.eye(3), 1e4)[0]
    result = mc.one_sample(rows, 0, method=method, draws=999)
    assert result.pvalue == (0.001 if method == "exact" else 1e-300)
    assert ("<= 0.001" if method == "exact" else "< 1e-300") in repr(result)


@pytest.mark.parametrize("method", ["ys-l", "seko"])
@pytest.mark.parametrize("complete", range(6, 16))
def test_every_small_design_has_a_p_value_between_those_of_its_two_f_laws(method, complete):
    rows = mc.Design((5, 2), (complete, 200)).sample(3, np.eye(5), rng=1)
    result, lost = mc.one_sample(rows, 0, method=method), method == "seko"
    few, many = (
        stats.f.sf(result.statistic * (n - 5) / (5 * (n - lost)), 5, n - 5)
        for n in (complete, complete + 200)
    )
    assert many < result.pvalue < few
    assert_close(result.null.isf(result.pvalue), result.statistic, 1e-7)


@pytest.mark.parametrize("level", [1e-30, 1e-60, 1e-100, 1e-200])
def test_an_f_percentile_exists_far_into_the_tail(level):
    point = mc.null_distribution(mc.Design(5, 11), "one_sample").isf(level)
    assert_close(stats.f.sf(point * 6 / 50, 5, 6), level, 1e-8)
