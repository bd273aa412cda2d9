import numpy as np
from scipy import stats

import mono_core as mc
from tests import papers
from tests.support import (
    assert_close,
    raw_rows,
    uneven_cov,
)


def test_rows_spread_over_many_chunks_give_the_papers_estimates():
    rng, dims = np.random.default_rng(0), (6, 4, 1)
    samples = raw_rows(rng, dims, [(60_000, 30_000, 5), (3, 0, 50_000)], uneven_cov(6), 1)
    means, sigma, _ = papers.theorems_1_and_2(samples, dims)
    order = rng.permutation(sum(map(len, samples)))
    fit = mc.mle(np.vstack(samples)[order], np.repeat([0, 1], list(map(len, samples)))[order])
    assert_close(fit.mean, means)
    assert_close(fit.cov, sigma)


def test_an_effect_that_dwarfs_the_noise_keeps_the_likelihood_ratio_accurate():
    a, b = np.random.default_rng(0).normal(size=(2, 6, 3))
    b += [1e9, 2e9, -1e9]
    t_squared = mc.two_sample([a, b], statistic="simplified").statistic
    result = mc.k_sample([a, b])
    assert_close(result.statistic, 12 * np.log1p(t_squared / 12), 1e-6)
    assert_close(result.pvalue, stats.f.sf(t_squared * 8 / 36, 3, 8), 1e-5)
