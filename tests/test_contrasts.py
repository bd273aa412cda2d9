"""Hypotheses about contrasts, and the confidence ellipse."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate

import mono_core as mc
from tests.support import assert_close, assert_rate, load, raw_rows, uneven_cov
from tests.test_conditional import by_least_squares

TRIAL, TEETH, IRIS = load("btheb"), load("orthodont"), load("iris")
VISITS = list(TRIAL.columns[1:])
AGES = TEETH.drop(columns="group")
FEW = {"draws": 99}


def changes(p):
    return np.diff(np.eye(p), axis=0)


def test_one_contrast_is_the_paired_t_test():
    theirs = stats.ttest_rel(AGES.iloc[:, 3], AGES.iloc[:, 2])
    ours = mc.one_sample(AGES, contrasts={"growth": [0, 0, -1, 1]})
    assert_close([ours.statistic, ours.pvalue], [theirs.statistic**2, theirs.pvalue])
    assert_close(
        ours.confidence_interval().loc["growth", ["low", "high"]], theirs.confidence_interval()
    )
    assert ours.df == 1 and ours.method == "exact"
    assert "the contrasts are zero" in repr(ours) and "Contrasts   growth" in repr(ours)


def test_on_complete_data_it_is_hotellings_test_of_the_differences():
    mean, matrix = np.array([22, 23, 25, 26]), changes(4)
    rows = AGES.to_numpy() @ matrix.T
    ours, theirs = (
        mc.one_sample(AGES, mean, contrasts=matrix),
        multivariate.test_mvmean(rows, matrix @ mean),
    )
    assert_close(
        [ours.statistic, ours.pvalue, *ours.f],
        [theirs.t2, theirs.pvalue, theirs.statistic, *theirs.df],
    )
    assert_close(ours.estimate, rows.mean(axis=0) - matrix @ mean)
    assert_close(ours.cov, np.cov(rows.T) / 27)
    assert "those of the means 22, 23, 25, 26" in repr(ours)

    first = (TEETH.group == TEETH.group.cat.categories[0]).to_numpy()
    ours = mc.two_sample(TEETH, "group", contrasts=matrix)
    theirs = multivariate.test_mvmean_2indep(rows[first], rows[~first])
    assert_close([ours.statistic, ours.pvalue], [theirs.t2, theirs.pvalue])
    assert "have equal contrasts" in repr(ours)


def test_several_groups_of_complete_data_are_tested_by_their_differences():
    rows = IRIS.drop(columns="group").to_numpy() @ changes(4).T
    data = pd.DataFrame(rows, columns=list("abc")).assign(group=IRIS.group.to_numpy(dtype=str))
    theirs = MANOVA.from_formula("a + b + c ~ group", data).mv_test().results["group"]["stat"]
    ours = mc.k_sample(IRIS, "group", contrasts=changes(4))
    assert_close([ours.wilks, ours.df], [theirs.loc["Wilks' lambda", "Value"], 6])
    pairs = mc.compare(IRIS, "group", contrasts=changes(4), control="setosa", **FEW)
    expected = mc.compare(data, "group", control="setosa", **FEW)
    assert_close(pairs.confidence_interval().to_numpy(), expected.confidence_interval().to_numpy())


def test_complete_data_need_only_enough_rows_for_the_contrasts():
    few = AGES.head(4).assign(total=AGES.sum(axis=1))  # collinear, and with more columns than rows
    ours = mc.one_sample(few, contrasts=[-1, 0, 0, 1, 0], columns=few.columns)
    assert_close(ours.pvalue, stats.ttest_rel(few.iloc[:, 3], few.iloc[:, 0]).pvalue)


def test_with_dropout_every_row_counts():
    samples = [rows[VISITS].to_numpy() for _, rows in TRIAL.groupby("group")]
    delta, gamma = by_least_squares(samples, (5, 4, 3, 2, 1))
    matrix = changes(5)
    result = mc.two_sample(TRIAL, "group", contrasts=matrix)
    assert_close(result.estimate, matrix @ delta)
    assert_close(result.cov, matrix @ gamma @ matrix.T)
    assert_close(result.statistic, result.estimate @ np.linalg.solve(result.cov, result.estimate))
    assert round(result.statistic, 6) == 4.16831
    # The p-value to compare with was simulated too, and rounded.
    assert abs(result.pvalue - 0.397) < 0.0005 + 4 * np.sqrt(2) * result.pvalue_error
    assert result.method == "bootstrap" and "exact" not in repr(result)
    margins = np.sqrt(result.critical_value() * np.diag(result.cov))
    assert_close(result.confidence_interval()["high"], result.estimate + margins)


@pytest.mark.parametrize("data", [TRIAL, TRIAL.dropna()], ids=["dropout", "complete"])
def test_only_the_span_of_the_contrasts_matters(data):
    def test(contrasts, table=data):
        return mc.two_sample(table, "group", contrasts=contrasts, draws=2000)

    plain = test(changes(5))
    from_first = np.eye(5)[1:] - np.eye(5)[0]
    redundant = np.vstack([changes(5), from_first[-1]])
    labelled = pd.DataFrame(changes(5), columns=VISITS)
    units = np.array([1e9, 1, 1e-9, 1, 1])
    rescaled = data.assign(**data[VISITS] * units)
    for other in (
        test(from_first),
        test(redundant),
        test(labelled, data[["group", *VISITS[::-1]]]),
        test(changes(5) / units, rescaled),
    ):
        assert_close(
            [other.statistic, other.pvalue, other.df], [plain.statistic, plain.pvalue, 4], 1e-7
        )
    kept = test(redundant).confidence_interval()
    assert len(kept) == 5
    assert_close(kept.iloc[[-1]], plain.confidence_interval(contrasts=from_first[-1]))


def test_as_many_contrasts_as_variables_give_the_exact_test_of_the_whole_vector():
    result, whole = (
        mc.two_sample(TRIAL, "group", contrasts=np.tri(5)),
        mc.two_sample(TRIAL, "group"),
    )
    assert (result.statistic, result.pvalue, result.method) == (
        whole.statistic,
        whole.pvalue,
        "exact",
    )
    assert_close(result.estimate, whole.estimate.cumsum())


def test_each_pair_of_several_groups_has_its_own_weights():
    samples = raw_rows(np.random.default_rng(0), (3, 2), [(9, 5), (7, 0), (6, 9)], uneven_cov(3))
    result = mc.compare(samples, contrasts=changes(3), **FEW)
    for first, second, third in ((0, 1, 2), (0, 2, 1), (1, 2, 0)):
        delta, gamma = by_least_squares([samples[g] for g in (first, second, third)], (3, 2))
        delta, gamma = changes(3) @ delta, changes(3) @ gamma @ changes(3).T
        assert_close(
            result.table.loc[(first, second), "statistic"], delta @ np.linalg.solve(gamma, delta)
        )
    bound = mc.compare(samples, contrasts=changes(3), method="bonferroni", **FEW)
    assert_close(bound.table["statistic"], result.table["statistic"])


@pytest.mark.long
def test_the_bootstraps_law_is_that_of_raw_rows_with_the_estimated_covariance():
    rng, dims, counts, contrast = np.random.default_rng(0), (3, 1), (6, 30), [0, -1, 1]
    [rows] = raw_rows(rng, dims, counts, uneven_cov(3))
    point = mc.one_sample(rows, contrasts=contrast).critical_value(0.1)
    cov = mc.mle(rows).cov.to_numpy()
    found = [
        mc.one_sample(
            raw_rows(rng, dims, counts, cov)[0], contrasts=contrast, method="chi2"
        ).statistic
        for _ in range(6000)
    ]
    assert_rate(np.array(found) > point, 0.1, 100_000)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: mc.one_sample(AGES, contrasts=[0, 0, 0, 0]), "a weight that is not zero"),
        (lambda: mc.one_sample(AGES, contrasts=[1, -1]), "one number for each of"),
        (lambda: mc.one_sample(AGES, contrasts=[[1, -1, 0, 0]] * 2), "Give each once"),
        (lambda: mc.one_sample(AGES), "pass the `mean` to test, or `contrasts`"),
        (
            lambda: mc.one_sample(
                np.add.outer(AGES.iloc[:, 0].to_numpy(), [0, 0.1]),
                contrasts=[-1, 1],
                check_values=False,
            ),
            "is constant. Leave it out of `contrasts`",
        ),
        (
            lambda: mc.k_sample(TRIAL, "group", contrasts=changes(5)),
            r"compare; or.*mmrm\(...\).tests",
        ),
        (
            lambda: mc.two_sample(TRIAL, "group", contrasts=changes(5), method="ys-l"),
            "'exact', 'chi2'",
        ),
        (
            lambda: mc.one_sample(AGES, contrasts=changes(4)).confidence_interval(
                contrasts=[1, 0, 0, 0]
            ),
            "no combination of the contrasts that were tested",
        ),
        (
            lambda: mc.one_sample(AGES, 24).plot_ellipse("height", AGES.columns[0]),
            "Choose among those",
        ),
        (
            lambda: mc.one_sample(AGES, 24).plot_ellipse(changes(4), AGES.columns[0]),
            "one row of weights",
        ),
    ],
)
def test_bad_arguments_are_refused_with_the_cause(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def _drawn(ax):
    box, estimate, cross = (line.get_xydata() for line in ax.lines)
    return ax.patches[0].get_xy(), box, estimate[0], cross[0]


def test_the_ellipse_is_the_textbooks_on_the_scale_of_the_means():
    names, mean = list(AGES.columns), np.array([22, 23, 25, 26])
    ax = mc.one_sample(AGES, mean).plot_ellipse(names[3], names[1], confidence_level=0.9)
    outline, box, estimate, cross = _drawn(ax)
    pair = AGES[[names[3], names[1]]]
    critical = 26 * 4 / 23 * stats.f.isf(0.1, 4, 23)
    offsets = outline - pair.mean().to_numpy()
    assert_close(27 * np.sum(offsets @ np.linalg.inv(pair.cov()) * offsets, axis=1), critical)
    margins = np.sqrt(critical * pair.var() / 27)
    assert_close([box.min(axis=0), box.max(axis=0)], [pair.mean() - margins, pair.mean() + margins])
    assert_close(
        [outline.min(axis=0), outline.max(axis=0)], [box.min(axis=0), box.max(axis=0)], 1e-4
    )
    assert_close([estimate, cross], [pair.mean(), [26, 23]])
    assert (ax.get_xlabel(), ax.get_ylabel()) == (f"Mean of {names[3]}", f"Mean of {names[1]}")
    assert [text.get_text() for text in ax.get_legend().get_texts()][0] == "90% region"


def test_the_ellipse_of_two_samples_takes_a_contrasts_name_or_weights():
    contrasts = {"$early$": [-1, 1, 0, 0, 0], "late": [0, -1, 0, 0, 1]}
    result = mc.two_sample(TRIAL, "group", contrasts=contrasts, **FEW)
    ax = result.plot_ellipse("$early$", [-1, 0, 0, 0, 1])
    _, box, estimate, cross = _drawn(ax)
    expected = result.confidence_interval(contrasts=[[-1, 1, 0, 0, 0], [-1, 0, 0, 0, 1]])
    assert_close([estimate, box.min(axis=0), box.max(axis=0)], expected.T)
    assert cross.tolist() == [0, 0]
    assert ax.get_xlabel() == r"TAU − BtheB, in \$early\$"
    assert ax.get_ylabel() == "TAU − BtheB, in bdi_8m - bdi_pre"
