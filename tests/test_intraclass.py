import numpy as np
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

import mono_core as mc
from tests.support import (
    assert_close,
    load,
    raw_rows,
)


def test_orthodont():
    result = mc.intraclass.two_sample(load("orthodont"), "group")
    assert (round(result.statistic, 6), round(result.pvalue, 6)) == (7.084689, 0.078058)
    assert "parallel profiles" in repr(result)


@pytest.mark.parametrize("name", ["orthodont", "btheb", "chickweight"])
def test_it_is_the_analysis_of_variance_within_subjects_even_with_unequal_dropout(name):
    data = load(name)
    long = data.reset_index().melt(["id", "group"]).dropna()
    long["cell"] = long["group"].astype(str) + long["variable"]
    additive = smf.ols("value ~ C(id) + variable", long).fit()
    # Subjects are nested in groups, so leave out each group's first visit by hand.
    long.loc[long["variable"] == data.columns[1], "cell"] = "0"
    full = smf.ols("value ~ C(id) + cell", long).fit()
    expected = anova_lm(additive, full).iloc[1]
    result = mc.intraclass.k_sample(data, "group")
    assert_close([result.statistic, result.pvalue], [expected["F"], expected["Pr(>F)"]], 1e-8)
    assert_close(result.gamma2, full.scale)

    first, second = data["group"].cat.categories[:2]
    last = data.columns[-1]
    contrast = full.t_test(f"cell[T.{first}{last}] - cell[T.{second}{last}]")
    pairs = mc.intraclass.compare(data, "group", method="f")
    interval = pairs.confidence_interval().loc[first, second, f"{last} - {data.columns[1]}"]
    assert_close(interval["estimate"], contrast.effect[0])
    assert_close(
        interval["high"] - interval["estimate"], contrast.sd[0, 0] * pairs.critical_value() ** 0.5
    )


def test_one_sample_is_the_test_of_a_visit_effect():
    data = load("btheb").drop(columns="group")
    long = data.reset_index().melt("id").dropna()
    expected = anova_lm(smf.ols("value ~ C(id) + variable", long).fit()).loc["variable", "PR(>F)"]
    result = mc.intraclass.one_sample(data)
    assert_close(result.pvalue, expected, 1e-8)
    assert_close(result.estimate @ np.linalg.solve(result.cov, result.estimate), result.statistic)
    assert "flat" in repr(result)


def test_a_constant_difference_between_groups_is_not_the_hypothesis():
    data = load("orthodont")
    moved = data.copy()
    moved.loc[data["group"] == "Male", data.columns[1:]] += 100
    before, after = (mc.intraclass.two_sample(each, "group") for each in (data, moved))
    assert_close(after.statistic, before.statistic)


def test_it_needs_no_more_rows_than_variables():
    samples = raw_rows(np.random.default_rng(0), (10, 4), [(1, 1), (2, 0)], np.eye(10))
    assert mc.intraclass.two_sample(samples).null.description == "9 × F(9, 12)"


def test_a_compound_that_is_not_a_contrast_is_refused():
    with pytest.raises(mc.DataError, match="must sum to zero"):
        mc.intraclass.two_sample(load("orthodont"), "group").confidence_interval(
            contrasts=[1, 0, 0, 0]
        )


def test_data_without_error_variance_are_refused():
    with pytest.raises(mc.DataError, match="no error variance"):
        mc.intraclass.one_sample(np.add.outer([0.1, 0.7, 0.3, 1.9], [1.1, 2.3, 3.9]))
    with pytest.raises(mc.DataError, match="two or more"):
        mc.intraclass.one_sample([1.5, 2.0, 4.0])
