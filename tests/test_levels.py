"""On raw rows with a covariance far from the identity, exact tests hold their level."""

from functools import partial

import numpy as np
import pytest
from scipy.special import expit

import mono_core as mc
from tests.support import assert_rate, raw_rows, uneven_cov

pytestmark = pytest.mark.long

RUNS, DRAWS = 2000, 100_000
STEPS, TWO_STEPS = (4, 3, 1), (4, 2)
COUNTS = np.array([(8, 3, 4), (6, 0, 7), (11, 5, 0)])
COMPOUND = 3 * (0.6 + 0.4 * np.eye(4))
MEANS = np.array([[2, 1, 0, -1], [2, 3, 5, 4], [2, 0, 7, 1]])


def _procedures(module, **options):
    return {
        "one": (
            1,
            lambda x: module.one_sample(x[0], *[0] * (module is not mc.intraclass), **options),
        ),
        "two": (2, partial(module.two_sample, **options)),
        "pairwise": (3, partial(module.compare, **options)),
        "control": (3, partial(module.compare, control=1, **options)),
    }


MODELS = {
    "conditional": _procedures(mc),
    "simplified": _procedures(mc, statistic="simplified"),
    "hotelling": _procedures(mc, statistic="hotelling"),
    "observed": _procedures(mc, statistic="observed"),
    "naito": _procedures(mc.submean, given=[0], statistic="naito"),
    "rao": _procedures(mc.submean, given=[0]),
    "intraclass": _procedures(mc.intraclass),
}


@pytest.mark.parametrize("problem", ["one", "two", "pairwise", "control"])
@pytest.mark.parametrize("model", MODELS)
def test_level_and_coverage(model, problem):
    """The intervals cover all compounds just when the truth lies in their ellipsoid."""
    groups, test = MODELS[model][problem]
    dims = TWO_STEPS if model == "hotelling" else STEPS
    cov = COMPOUND if model == "intraclass" else uneven_cov(4)
    means = MEANS[:groups] - [2, 0, 0, 0]
    pairs = {"pairwise": [(0, 1), (0, 2), (1, 2)], "control": [(0, 1), (2, 1)], "two": [(0, 1)]}
    truth = np.array([means[a] - means[b] for a, b in pairs[problem]]) if groups > 1 else means
    truth = truth[:, 1:] if model in ("naito", "rao", "intraclass") else truth

    rng, rejected, missed = np.random.default_rng(0), [], []
    for run in range(RUNS):
        noise = raw_rows(rng, dims, COUNTS[:groups, : len(dims)], cov)
        rejected.append(test(noise).pvalue <= 0.05)
        if run % 10 == 0 or rejected[-1]:
            result = test([x + mean for x, mean in zip(noise, means, strict=True)])
            missed.append(_some_interval_misses(result, truth, model == "intraclass"))
            assert missed[-1] == rejected[-1]
    assert_rate(rejected, 0.05, DRAWS)


def _some_interval_misses(result, truth, changes):
    """Try the compound that is worst for each pair, found from the intervals themselves."""
    size = truth.shape[1]
    basis = np.hstack([-np.ones((size, 1)), np.eye(size)]) if changes else np.eye(size)
    sums = (basis[:, None] + basis).reshape(size**2, -1)
    table = result.confidence_interval(contrasts=sums).to_numpy().reshape(-1, size, size, 3)
    for pair, (ends, true) in enumerate(zip(table, truth, strict=True)):
        squares = (ends[..., 2] - ends[..., 0]) ** 2
        own = np.diag(squares) / 4
        worst = np.linalg.solve(squares - own - own[:, None], np.diag(ends[..., 0]) / 2 - true)
        _, low, high = result.confidence_interval(contrasts=worst @ basis).iloc[pair]
        if not low <= worst @ true <= high:
            return True
    return False


@pytest.mark.parametrize(
    ("test", "cov"),
    [
        (mc.k_sample, uneven_cov(4)),
        (partial(mc.submean.k_sample, given=[0]), uneven_cov(4)),
        (mc.intraclass.k_sample, COMPOUND),
    ],
)
def test_k_sample_level(test, cov):
    rng = np.random.default_rng(0)
    assert_rate(
        [test(raw_rows(rng, STEPS, COUNTS, cov, 3)).pvalue <= 0.05 for _ in range(RUNS)], 0.05
    )


def test_exact_rejects_five_per_cent_where_ys_l_rejects_eight_and_a_half():
    dims, counts, rng = (15, 12, 9, 6, 3), (25, 5, 5, 5, 5), np.random.default_rng(0)
    results = [
        mc.one_sample(raw_rows(rng, dims, counts, uneven_cov(15))[0], 0, statistic="simplified")
        for _ in range(5000)
    ]
    ys_l = mc.null_distribution(mc.Design(dims, counts), "one_sample", method="ys-l").isf(0.05)
    assert_rate([result.pvalue <= 0.05 for result in results], 0.05, DRAWS)
    assert_rate([result.statistic > ys_l for result in results], 0.085)


def _informative(rng, size, slope):
    cov = 0.7 ** np.abs(np.subtract.outer(range(4), range(4)))
    while True:
        rows = rng.multivariate_normal(np.zeros(4), cov, size, method="cholesky")
        leaves = rng.random((size, 3)) < expit(slope * rows[:, :3] - 1.8)
        rows[:, 1:][np.logical_or.accumulate(leaves, axis=1)] = np.nan
        if np.isfinite(rows[:, 3]).sum() >= 5:
            return rows


@pytest.mark.parametrize(("size", "slopes"), [(40, [0]), (40, [2]), (30, [2, 0]), (30, [2, -2])])
def test_observed_and_the_likelihood_ratio_survive_informative_dropout(size, slopes):
    rng, rejected = np.random.default_rng(0), []
    options = {"statistic": "observed", "draws": 99, "rng": rng}
    for _ in range(3000):
        samples = [_informative(rng, size, slope) for slope in slopes]
        if len(samples) == 1:
            results = [mc.one_sample(samples[0], 0, **options)]
        else:
            results = [mc.two_sample(samples, **options), mc.k_sample(samples)]
        rejected.append([result.pvalue <= 0.05 for result in results])
    # The level is not exactly 0.05 here; 0.02 is five standard errors.
    assert np.mean(rejected, axis=0) == pytest.approx(0.05, abs=0.02)
