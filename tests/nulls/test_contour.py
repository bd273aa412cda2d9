import numpy as np
import pytest
from scipy import integrate, special, stats

import mono_core as mc
from tests.support import (
    assert_close,
    assert_rate,
)


def _law(dims, counts):
    return mc.null_distribution(mc.Design(dims, counts), "k_sample")


@pytest.mark.parametrize("groups", [2, 3, 200])
@pytest.mark.parametrize("size", [2, 30, 10**6])
def test_one_variable_is_a_beta_from_the_body_to_the_far_tail(groups, size):
    rows, law = groups * size, _law(1, [[size]] * groups)
    for y in (1e-12, 1e-3, 1, groups, 3 * groups, 300, 1200):
        a, b = (rows - groups) / 2, (groups - 1) / 2
        x = -np.expm1(-y / rows)
        expected = (
            special.betaincc(b, a, x) if x < 0.5 else special.betainc(a, b, np.exp(-y / rows))
        )
        assert_close(law.sf(y), max(expected, 1e-300))


@pytest.mark.parametrize(
    ("variables", "size"), [(4, 3), (10, 8), (60, 40), (500, 260), (500, 9000)]
)
def test_two_complete_groups_are_hotellings_f(variables, size):
    rows, law = 2 * size, _law(variables, [[size]] * 2)
    for alpha in (0.999, 0.5, 0.05, 1e-8, 1e-60):
        y = -rows * np.log(special.betaincinv((rows - variables - 1) / 2, variables / 2, alpha))
        assert_close(law.sf(y), alpha)
        assert_close(law.isf(alpha), y)


def test_two_steps_are_the_convolution_of_two_betas():
    first, second = stats.beta((60 - 3) / 2, 1), stats.beta((7 - 4) / 2, 1)
    law = _law((2, 1), [(2, 20), (2, 30), (3, 3)])
    for y in (0.5, 8, 40):
        edge = np.exp(-y / 60)
        inside, _ = integrate.quad(
            lambda x, y=y: first.pdf(x) * second.cdf(np.exp(-(y + 60 * np.log(x)) / 7)), edge, 1
        )
        assert_close(law.sf(y), first.cdf(edge) + inside)


def test_a_very_lopsided_design_matches_simulated_betas():
    design = mc.Design((40, 39), [(21, 5000)] * 2)
    rows, rng = design.seen.sum(axis=0), np.random.default_rng(0)
    draws = -np.log(rng.beta((rows - 2 - np.arange(40)) / 2, 0.5, (50_000, 40))) @ rows
    law = mc.null_distribution(design, "k_sample")
    for y in (25, 60, 150, 400):
        assert_rate(draws > y, law.sf(y))


def test_the_ends():
    assert _law(3, [[9], [9]]).sf([-1, 0, 1e9, np.inf]).tolist() == [1, 1, 1e-300, 1e-300]
