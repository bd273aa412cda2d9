"""`Design.simulate`, against raw rows, exact laws and the papers."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mono_core as mc
from tests.papers import theorems_1_and_2
from tests.support import assert_close, assert_rate, raw_rows, uneven_cov

SMALL = mc.Design((3, 2), (20, 10))
# Three groups with unequal patterns, two of which skip a step.
UNEVEN = mc.Design((4, 3, 1), [(5, 3, 6), (7, 0, 2), (3, 8, 0)])
MEANS = np.array([[1, -2, 3, 0], [0, 5, -1, 2], [4, 4, -3, 9]])


def _everything(studies):
    arrays = [studies.mean, studies.cov]
    for step in studies.steps:
        arrays += [step.means, step.scatter]
    return np.column_stack([array.reshape(len(array), -1) for array in arrays])


def _everything_from_rows(samples, dims):
    arrays = list(theorems_1_and_2(samples, dims)[:2])
    for size in dims:
        held = [rows[~np.isnan(rows[:, size - 1]), :size] for rows in samples]
        arrays.append([rows.mean(axis=0) for rows in held])
        arrays.append(sum((x - x.mean(axis=0)).T @ (x - x.mean(axis=0)) for x in held))
    return np.concatenate([np.ravel(array) for array in arrays])


@pytest.mark.long
def test_every_array_has_the_law_that_raw_rows_give_it():
    rng, cov = np.random.default_rng(0), uneven_cov(4)
    samples = (raw_rows(rng, UNEVEN.dims, UNEVEN.counts, cov, MEANS) for _ in range(4000))
    raw = np.array([_everything_from_rows(each, UNEVEN.dims) for each in samples])
    ours = UNEVEN.simulate(_everything, mean=MEANS, cov=cov, draws=20_000)
    # Mixtures of the entries depend on their joint law.
    weights = rng.standard_normal((raw.shape[1], 20)) / ours.std(axis=0)[:, None]
    raw, ours = (np.column_stack([values, values @ weights]) for values in (raw, ours))
    assert stats.ks_2samp(raw, ours).pvalue.min() > 0.001 / raw.shape[1]


def test_each_studys_estimates_follow_from_its_own_steps():
    def two_step_estimates(studies):
        """Anderson's: regress the last variable on the others, in the complete rows."""
        complete, everyone = studies.steps
        assert complete.rows.tolist() == [8, 5] and everyone.rows.tolist() == [11, 12]
        slopes = np.linalg.solve(complete.scatter[:, :2, :2], complete.scatter[:, :2, 2:])
        last = complete.means[..., 2:] + (everyone.means - complete.means[..., :2]) @ slopes
        assert_close(studies.mean, np.concatenate([everyone.means, last], axis=2))
        assert_close(studies.cov[:, :2, :2], everyone.scatter / 23)
        assert_close(studies.cov[:, :2, 2:], everyone.scatter / 23 @ slopes)
        return last

    design = mc.Design((3, 2), [(8, 3), (5, 7)])
    values = design.simulate(two_step_estimates, mean=MEANS[:2, :3], cov=uneven_cov(3), draws=50)
    assert values.shape == (50, 2, 1)


def test_hotellings_statistic_has_its_noncentral_f_law():
    def hotelling(studies):
        mean = studies.mean[:, 0]
        return 11 * np.einsum("bi,bij,bj->b", mean, np.linalg.inv(studies.cov), mean)

    mean, cov = np.array([0.2, -0.5, 1]), uneven_cov(3)
    values = mc.Design(3, 12).simulate(hotelling, mean=mean, cov=cov, draws=20_000)
    law = stats.ncf(3, 9, 12 * mean @ np.linalg.solve(cov, mean))
    for level in (0.05, 0.5):
        assert_rate(values * 9 / (11 * 3) > law.isf(level), level)


@pytest.mark.long
def test_the_papers_statistic_written_by_a_user_gives_their_printed_percentile():
    def simplified(studies):
        mean, cov = studies.mean[:, 0], studies.cov
        gamma, before = cov / studies.steps[0].rows[0], studies.steps[0].rows[0]
        for step in studies.steps[1:]:
            size, rows = step.means.shape[2], step.rows[0]
            explained = cov[:, :, :size] @ np.linalg.solve(cov[:, :size, :size], cov[:, :size])
            gamma = gamma - (1 / before - 1 / rows) * explained
            before = rows
        return (mean * np.linalg.solve(gamma, mean[..., None])[..., 0]).sum(axis=1)

    values = mc.Design((15, 12, 9, 6, 3), (25, 5, 5, 5, 5)).simulate(simplified)
    assert_rate(values > 90.68, 0.05, draws=10**6)  # Yagi and Seo, k steps, Table 1


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    def run(**options):
        return UNEVEN.simulate(_everything, mean=MEANS, cov=uneven_cov(4), draws=8193, **options)

    expected = run(workers=1)
    assert len(np.unique(expected[:, 0])) == 8193
    np.testing.assert_array_equal(run(workers=3), expected)
    np.testing.assert_array_equal(run(workers=map), expected)
    assert not np.isin(run(rng=1)[:, 0], expected[:, 0]).any()


def test_the_default_population_is_standard_normal():
    expected = SMALL.simulate(_everything, mean=[0, 0, 0], cov=np.eye(3), draws=9)
    np.testing.assert_array_equal(SMALL.simulate(_everything, draws=9), expected)


def test_labels_that_are_out_of_order_are_refused():
    mean = pd.Series([1, 2, 3], ["week8", "week0", "week4"])
    with pytest.raises(mc.DataError, match="not their order in time"):
        SMALL.simulate(_everything, mean=mean)


@pytest.mark.parametrize("draws", [1, 2, 3, 4099])
def test_the_values_keep_their_shape_with_the_draws_first(draws):
    assert SMALL.simulate(lambda s: s.cov, draws=draws).shape == (draws, 3, 3)
    assert SMALL.simulate(lambda s: s.mean, draws=draws).shape == (draws, 1, 3)
    assert SMALL.simulate(lambda s: s.cov[:, 0, 0] > 0, draws=draws).tolist() == [1.0] * draws


def test_an_array_is_computed_once_and_only_if_it_is_asked_for(monkeypatch):
    def twice(studies):
        step = studies.steps[0]
        assert step.means is step.means and step.scatter is step.scatter
        assert studies.mean is studies.mean and studies.cov is studies.cov
        return studies.mean

    expected = SMALL.simulate(twice, draws=5)
    monkeypatch.delattr("mono_core.nulls.own_statistic._mapped_product")
    monkeypatch.delattr("mono_core.nulls.own_statistic.estimate")
    np.testing.assert_array_equal(SMALL.simulate(lambda s: s.mean, draws=5), expected)


def test_memory_grows_only_by_the_values_kept():
    peaks = []
    for draws in (20_000, 200_000):
        tracemalloc.start()
        SMALL.simulate(lambda s: s.cov[:, 0, 0], draws=draws, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1] - 8 * draws)
        tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


WRONG_SHAPES = {
    "the draws last": lambda s: s.mean[:, 0].T,
    "one number": lambda s: s.mean.sum(),
    "the first study": lambda s: s.cov[0],
    "a sum over the draws": lambda s: s.mean[:, 0].sum(axis=0),
    "every study against every other": lambda s: s.mean[:, 0] @ s.mean[:, 0].T,
    "a pair of statistics": lambda s: (s.cov[:, 0, 0], s.cov[:, 1, 1]),
}


@pytest.mark.parametrize("p", [2, 3, 4])
@pytest.mark.parametrize("fault", WRONG_SHAPES)
def test_a_wrong_shape_is_refused_even_if_the_draws_are_as_many_as_the_variables(fault, p):
    with pytest.raises(ValueError, match="draws on the first axis"):
        mc.Design(p, 10).simulate(WRONG_SHAPES[fault], draws=p)


def test_statistics_joined_as_the_message_says_are_columns():
    both = SMALL.simulate(lambda s: np.stack([s.cov[:, 0, 0], s.cov[:, 1, 1]], axis=1), draws=9)
    np.testing.assert_array_equal(both[:, 1], SMALL.simulate(lambda s: s.cov[:, 1, 1], draws=9))


def test_a_statistic_that_drops_some_studies_is_refused():
    with pytest.raises(ValueError, match="as many values for every study"):
        SMALL.simulate(lambda s: s.mean[s.cov[:, 0, 0] < 2], draws=20_000)


@pytest.mark.parametrize(
    "statistic",
    [lambda s: None, lambda s: {"a": s.mean}, lambda s: (s.mean, s.cov), lambda s: 1j * s.mean],
)
def test_what_is_no_array_of_real_numbers_is_refused(statistic):
    with pytest.raises(ValueError, match="one array of real numbers"):
        SMALL.simulate(statistic)


def test_a_name_is_no_statistic():
    with pytest.raises(TypeError, match="must be a function.*null_distribution"):
        SMALL.simulate("simplified")


def test_too_many_values_are_refused_with_the_draws_that_would_fit(monkeypatch):
    with pytest.raises(ValueError, match="9 values for each of 20,000,000 draws"):
        SMALL.simulate(lambda s: s.cov, draws=2e7)
    monkeypatch.setattr("mono_core.nulls.own_statistic.MAX_DRAWS", 99)
    with pytest.raises(ValueError, match=re.escape("pass draws=11.")):
        SMALL.simulate(lambda s: s.cov, draws=12)
    assert SMALL.simulate(lambda s: s.cov, draws=11).size == 99


@pytest.mark.parametrize(
    ("design", "options", "message"),
    [
        (mc.Design(2, 9), {"cov": [[1, 2], [2, 1]]}, "not positive definite"),
        (mc.Design(2, 9), {"cov": [[2, 2], [2, 2]]}, "not positive definite"),
        (mc.Design(2, 9), {"cov": [[1, 0], [0.5, 1]]}, "not symmetric"),
        (SMALL, {"cov": np.eye(2)}, "must be 3 by 3"),
        (SMALL, {"mean": [1, 2]}, "groups by variables"),
        (mc.Design((3, 2), [(2, 9), (2, 9)]), {}, "there are 4, and 5 are needed"),
        (mc.Design((3, 2), [(9, 9), (0, 9)]), {}, "no complete row"),
    ],
)
def test_a_population_or_design_that_will_not_do_is_refused(design, options, message):
    with pytest.raises(mc.DataError, match=message):
        design.simulate(_everything, **options)


def test_the_fewest_complete_rows_are_enough():
    values = mc.Design((3, 2), [(4, 9), (1, 9)]).simulate(_everything, draws=100)
    assert np.isfinite(values).all()
