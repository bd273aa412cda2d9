"""What the page "Textbook problems" shows, against SciPy, statsmodels and textbooks' formulas."""

import contextlib
import re
from typing import Any, NamedTuple
from unittest import mock

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.multivariate.manova import MANOVA
from statsmodels.stats import multivariate

import mono_core as mc
from tests.project.test_recipes import _execute
from tests.support import ROOT, assert_close, assert_rate

BOOK = ROOT / "book"
IRIS = mc.datasets.load("iris")
FLOWERS = IRIS[IRIS["group"] == "versicolor"].drop(columns="group").to_numpy()
FINISHERS = pd.read_csv(BOOK / "data" / "btheb.csv", index_col="id").dropna()
ARMS = [rows.drop(columns="group").to_numpy() for _, rows in FINISHERS.groupby("group")]
DAYS = ["day6", "day12", "day21"]
SURVIVORS = pd.read_csv(BOOK / "data" / "chickweight.csv")[["group", *DAYS]].dropna()
DIETS = {name: rows[DAYS].to_numpy() for name, rows in SURVIVORS.groupby("group")}
APPLE = mc.datasets.load("apple")
GUIDE = [6.0, 2.8, 4.2, 1.4]
ITERATED = 1e-6  # the tolerance for mmrm, whose fit is found by iteration


class Cell(NamedTuple):
    printed: str
    value: Any  # of its last line
    names: dict[str, Any]  # as they stand after it


@pytest.fixture(scope="module")
def page():
    """Each code cell's outcome, by the cell's id."""
    names, outcomes = {}, {}
    with (
        contextlib.chdir(BOOK),
        pd.option_context("display.precision", 6, "display.width", 80, "display.max_columns", 0),
        plt.rc_context(),
        mock.patch.object(plt, "show"),
    ):
        for cell in nbformat.read("textbook.ipynb", as_version=4).cells:
            if cell.cell_type == "code":
                outcomes[cell.id] = Cell(*_execute(cell.source, names), dict(names))
    plt.close(names["fig"])
    return outcomes


def _pooled(samples):
    """S within the samples, and its degrees of freedom."""
    df = [len(rows) - 1 for rows in samples]
    covs = [np.atleast_2d(np.cov(rows.T)) for rows in samples]
    return np.average(covs, axis=0, weights=df), sum(df)


class Hotelling:
    """T² for an estimate whose covariance is estimated on `df` degrees of freedom."""

    def __init__(self, estimate, cov, df):
        p = len(estimate)
        self.estimate, self.cov, self.df = estimate, cov, (p, df - p + 1)
        multiple = df * p / (df - p + 1)
        self.t2 = estimate @ np.linalg.solve(cov, estimate)
        self.f = self.t2 / multiple
        self.pvalue = stats.f.sf(self.f, *self.df)
        self.critical_value = multiple * stats.f.isf(0.05, *self.df)

    def figures(self):
        return [
            f"{self.t2:.2f}",
            f"{self.critical_value:.2f}",
            f"{self.pvalue:.3g}",
            f"{self.f:.2f}",
            "{}, {}".format(*self.df),
        ]

    def intervals(self, weights=None):
        weights = np.eye(len(self.cov)) if weights is None else np.array(weights)
        centre = weights @ self.estimate
        half = np.sqrt(self.critical_value * np.diag(weights @ self.cov @ weights.T))
        return np.column_stack([centre, centre - half, centre + half])


def _one(rows):
    cov, df = _pooled([rows])
    return Hotelling(rows.mean(axis=0), cov / len(rows), df)


def _two(first, second, pool=None):
    cov, df = _pooled(pool or [first, second])
    difference = first.mean(axis=0) - second.mean(axis=0)
    return Hotelling(difference, cov * (1 / len(first) + 1 / len(second)), df)


def _t_intervals(first, second, pool, statements):
    cov, df = _pooled(pool)
    centre = first.mean(axis=0) - second.mean(axis=0)
    se = np.sqrt(cov.diagonal() * (1 / len(first) + 1 / len(second)))
    half = stats.t.isf(0.025 / statements, df) * se
    return np.column_stack([centre, centre - half, centre + half])


def _wilks(formula, data):
    """Λ for the groups, with Rao's F and its p-value."""
    tests = MANOVA.from_formula(formula, data).mv_test()
    return tests.results["group"]["stat"].loc["Wilks' lambda"].astype(float)


def _complete(cell):
    """The row of a table made by the page's `figures`."""
    return cell.value.loc["complete"].tolist()


def test_a_file_with_no_header_is_read_whole(page):
    assert_close(page["file"].names["table"], FLOWERS)


def test_a_fifth_column_can_hold_the_groups(tmp_path):
    rows = np.column_stack([IRIS.drop(columns="group"), IRIS["group"].cat.codes + 1])[50:]
    np.savetxt(tmp_path / "two.dat", rows, fmt="%g")
    result = mc.two_sample(mc.read_table(tmp_path / "two.dat"), "column5")
    assert_close(result.statistic, _two(rows[:50, :4], rows[50:, :4]).t2)


def test_one_mean_vector(page):
    cell, expected = page["one-report"], multivariate.test_mvmean(FLOWERS, GUIDE)
    assert_close([cell.value.statistic, cell.value.pvalue], [expected.t2, expected.pvalue])
    assert_close(cell.value.f.statistic, expected.statistic)
    assert f"{_one(FLOWERS).critical_value:.2f}" in cell.printed
    assert _complete(page["one"]) == _one(FLOWERS - GUIDE).figures()


def test_simultaneous_intervals(page):
    _, low, high = page["intervals"].value["complete"].to_numpy().T
    mean, cov = FLOWERS.mean(axis=0), np.cov(FLOWERS.T)
    expected = multivariate.confint_mvmean_fromstats(mean, cov, 50, np.eye(4), simult=True)
    assert_close([low, high], expected[:2])
    assert (low < GUIDE).all() and (high > GUIDE).all()
    assert_close(page["combination"].value["complete"], _one(FLOWERS).intervals([[0, 0, 1, -1]]))


@pytest.mark.parametrize(("kind", "level"), [("Bonferroni", 1 - 0.05 / 4), ("one at a time", 0.95)])
def test_t_intervals(page, kind, level):
    expected = stats.ttest_1samp(FLOWERS, 0)
    shown = page["bonferroni"].value["complete"].loc[kind]
    assert_close(shown.T, [expected.df, *expected.confidence_interval(level)], ITERATED)


def test_the_ellipse_and_its_axes(page):
    cell, expected = page["ellipse"], _one(FLOWERS[:, 2:])
    values, vectors = np.linalg.eigh(expected.cov)
    shown = [float(x) for x in re.findall(r"\d\.\d+", cell.printed.splitlines()[0])]
    axes = [*np.sqrt(expected.critical_value * values), vectors[1, 1] / vectors[0, 1]]
    assert shown == np.round(axes, 3).tolist()

    outline = cell.names["axes"][0].patches[0].get_xy() - expected.estimate
    distances = np.sum(outline @ np.linalg.inv(expected.cov) * outline, axis=1)
    assert_close(distances, expected.critical_value)


def test_one_pair_of_variables_gives_the_paired_t_test(page):
    before, after = ARMS[0][:, 0], ARMS[0][:, -1]
    result, expected = page["paired"].names["complete"], stats.ttest_rel(after, before)
    assert_close([result.statistic, result.pvalue], [expected.statistic**2, expected.pvalue])
    assert_close(result.confidence_interval().iloc[0, 1:], expected.confidence_interval())


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("paired", _one(ARMS[0][:, -1:] - ARMS[0][:, :1])),
        ("paired-several", _one(FLOWERS[:, :2] - FLOWERS[:, 2:])),
        ("repeated", _one(np.diff(ARMS[0]))),
        ("two", _two(*ARMS)),
    ],
)
def test_a_t_squared_test_and_its_intervals(page, name, expected):
    assert _complete(page[name]) == expected.figures()
    assert_close(page[name].names["complete"].confidence_interval(), expected.intervals())


def test_two_samples_as_a_list_and_with_bonferronis_intervals():
    assert_close(mc.two_sample(ARMS).pvalue, multivariate.test_mvmean_2indep(*ARMS).pvalue)
    table = mc.mmrm(FINISHERS, "group").effects(adjust="bonferroni")
    assert_close(table[["estimate", "low", "high"]], _t_intervals(*ARMS, ARMS, 5), ITERATED)


def test_a_summary_gives_the_answer_of_the_real_rows(page):
    cell = page["summary"]
    assert _complete(cell) == _one(APPLE.dropna().to_numpy() - [15, 45]).figures()
    # The summaries are rounded to two decimals, and so is the statistic.
    assert cell.value.loc["dropout", "T²"] == f"{mc.one_sample(APPLE, [15, 45]).statistic:.2f}"


def test_two_summaries_with_a_pooled_matrix(page):
    cell = page["summary-two"]
    cov = np.array(cell.names["S"]) * (1 / 12 + 1 / 15)
    assert _complete(cell) == Hotelling(np.array([19 - 22, 45 - 36]), cov, 25).figures()


def test_boxs_m_and_the_likelihood_ratio(page):
    sizes = np.array([len(rows) for rows in ARMS])
    box = multivariate.test_cov_oneway([np.cov(rows.T) for rows in ARMS], sizes)
    expected = (
        f"M = {box.statistic_base:.2f}, χ² = {box.statistic_chi2:.2f} on {box.df_chi2:g} df, "
        f"p = {box.pvalue_chi2:.3f}"
    )
    assert expected in page["box"].printed

    covs = [np.cov(rows.T, ddof=0) for rows in ARMS]
    ratios = np.linalg.det(np.average(covs, axis=0, weights=sizes)) / np.linalg.det(covs)
    assert f"complete: -2 log λ = {sizes @ np.log(ratios):.2f}" in page["box"].printed


def test_unequal_covariances(page):
    cell = page["unequal"]
    difference = ARMS[0].mean(axis=0) - ARMS[1].mean(axis=0)
    shares = [np.cov(rows.T) / len(rows) for rows in ARMS]
    t2 = difference @ np.linalg.solve(sum(shares), difference)
    assert f"T² = {t2:.2f}, p = {stats.chi2.sf(t2, 5):.3f}" in cell.printed

    # Krishnamoorthy and Yu's F is another approximation. Ours must be far nearer to it than χ² is.
    parts = [share @ np.linalg.inv(sum(shares)) for share in shares]
    spread = [np.trace(part @ part) + np.trace(part) ** 2 for part in parts]
    df = (5 + 5**2) / sum(x / (len(rows) - 1) for x, rows in zip(spread, ARMS, strict=True))
    theirs = Hotelling(difference, sum(shares), df).pvalue
    ours = cell.value.loc["equal", ("complete", "pvalue")]
    assert abs(ours - theirs) < abs(stats.chi2.sf(t2, 5) - theirs) / 10

    welch = stats.ttest_ind(*ARMS, equal_var=False).confidence_interval()
    assert_close(cell.names["complete"].effects()[["low", "high"]].T, welch, ITERATED)


def test_manova(page):
    result, expected = page["manova"].value, _wilks("day6 + day12 + day21 ~ group", SURVIVORS)
    log_wilks = np.log(expected["Value"])
    assert_close([result.wilks, result.statistic], [expected["Value"], -45 * log_wilks])
    # Rao's F is not exact with three variables and four groups, but it is close.
    assert_close(result.pvalue, expected["Pr > F"], 0.01)
    bartlett = -40.5 * log_wilks
    shown = f"χ² = {bartlett:.2f} on 9 df, p = {stats.chi2.sf(bartlett, 9):.3g}"
    assert shown in page["bartlett"].printed


def test_which_groups_differ(page):
    pool = list(DIETS.values())
    statistics = page["compare"].value["complete", "statistic"]
    intervals = page["pairs-bonferroni"].names["complete"][["estimate", "low", "high"]]
    assert len(statistics) == 6
    for (first, second), statistic in statistics.items():
        assert statistic == round(_two(DIETS[first], DIETS[second], pool).t2, 3)
        expected = _t_intervals(DIETS[first], DIETS[second], pool, statements=18)
        assert_close(intervals.xs((first, second)), expected, ITERATED)


def test_the_adjusted_pvalues_of_the_pairs_are_tails_of_the_largest_t_squared():
    runs, sizes = 20_000, np.array([len(rows) for rows in DIETS.values()])
    rng = np.random.default_rng(0)
    means = rng.normal(size=(runs, 4, 3)) / np.sqrt(sizes)[:, None]
    inverses = np.linalg.inv(stats.wishart(41, np.eye(3) / 41).rvs(runs, rng))
    first, second = np.triu_indices(4, 1)
    d = means[:, first] - means[:, second]
    t2 = np.sum(d @ inverses * d, axis=2) / (1 / sizes[first] + 1 / sizes[second])
    for statistic, pvalue in mc.compare(SURVIVORS, "group").table.to_numpy():
        assert_rate(t2.max(axis=1) > statistic, pvalue, draws=100_000)


def test_profile_analysis(page):
    changes = [np.diff(rows) for rows in ARMS]
    cov, df = _pooled(changes)
    expected = {
        "equal": _two(*ARMS),
        "parallel": _two(*changes),
        "level": _two(*(rows.sum(axis=1, keepdims=True) for rows in ARMS)),
        "flat": Hotelling(np.vstack(changes).mean(axis=0), cov / len(FINISHERS), df),
    }
    for name, test in expected.items():
        shown = page["profiles"].value["complete"].loc[name]
        assert_close(shown, [test.f, *test.df, test.pvalue], ITERATED)

    as_contrasts = page["profile-contrasts"].value.xs("complete", level=1)
    assert as_contrasts.loc["parallel"].tolist() == expected["parallel"].figures()
    assert as_contrasts.loc["coincident"].tolist() == expected["level"].figures()
    assert as_contrasts.loc["flat"].tolist() == _one(np.vstack(changes)).figures()


def test_parallel_profiles_of_several_groups():
    result = mc.k_sample(SURVIVORS, "group", contrasts=[[-1, 1, 0], [0, -1, 1]])
    expected = _wilks("I(day12 - day6) + I(day21 - day12) ~ group", SURVIVORS)
    assert_close([result.wilks, result.pvalue], expected[["Value", "Pr > F"]])


def test_analysis_of_covariance(page):
    data = FINISHERS.assign(treated=1 * (FINISHERS["group"] == "BtheB"))
    fit = ols("bdi_8m ~ treated + bdi_pre", data).fit()
    expected = [
        fit.params["treated"],
        fit.bse["treated"],
        fit.df_resid,
        *fit.conf_int().loc["treated"],
        fit.pvalues["treated"],
    ]
    assert_close(page["ancova"].value.loc["complete"].iloc[0], expected, ITERATED)

    ours = page["ancova"].names["complete"]
    assert_close(ours.tests().loc["equal", "statistic"], fit.tvalues["treated"] ** 2, ITERATED)
    average = pd.DataFrame({"treated": [1, 0], "bdi_pre": data["bdi_pre"].mean()})
    assert_close(ours.means()["estimate"], fit.predict(average), ITERATED)


def test_multivariate_analysis_of_covariance(page):
    expected = _wilks("bdi_2m + bdi_3m + bdi_5m + bdi_8m ~ group + bdi_pre", FINISHERS)
    wilks, df1, df2, f, pvalue = expected
    multiple = 49 * df1 / df2
    assert _complete(page["mancova"]) == [
        f"{multiple * f:.2f}",
        f"{multiple * stats.f.isf(0.05, df1, df2):.2f}",
        f"{pvalue:.3g}",
        f"{f:.2f}",
        f"{df1:g}, {df2:g}",
    ]
    assert_close(mc.submean.k_sample(FINISHERS, "group", given="bdi_pre").wilks, wilks)


def test_the_divisors_are_as_the_table_of_differences_says():
    cov = np.cov(FLOWERS.T)
    assert_close(mc.mle(FLOWERS).cov, cov * 49 / 50)
    assert_close(mc.one_sample(FLOWERS, GUIDE).cov, cov / 50)
    assert_close(mc.mmrm(FLOWERS).cov, cov, ITERATED)
    assert_close(mc.mmrm(FINISHERS, "group").cov, _pooled(ARMS)[0], ITERATED)


def test_a_student_who_wants_only_intervals_is_told_what_to_pass():
    with pytest.raises(TypeError, match="pass mean=0"):
        mc.one_sample(FLOWERS)
    assert_close(mc.one_sample(FLOWERS, mean=0).confidence_interval(), _one(FLOWERS).intervals())


def test_a_student_who_leaves_the_covariate_out_of_columns_is_told_to_list_it():
    with pytest.raises(mc.DataError, match="list the given ones there too"):
        mc.submean.k_sample(SURVIVORS, "group", given="day6", columns=DAYS[1:])
    result = mc.submean.k_sample(SURVIVORS, "group", given="day6", columns=DAYS)
    assert_close(result.wilks, _wilks("day12 + day21 ~ group + day6", SURVIVORS)["Value"])
