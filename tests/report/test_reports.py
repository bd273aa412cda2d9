import html
import io
import pickle
import re
from functools import partial
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import mono_core as mc
from tests.support import (
    assert_close,
    load,
    reference,
)

TRIAL = load("btheb")
PROCEDURES = [mc.pattern, mc.mle, mc.two_sample, mc.compare, mc.intraclass.two_sample]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_a_report_names_the_hypothesis_the_data_the_method_and_the_assumptions():
    result = mc.two_sample(TRIAL, "group")
    for report in (" ".join(repr(result).split()), result._repr_html_().replace("&#x27;", "'")):
        for words in (
            "TAU and BtheB have equal means",
            "bdi_pre, bdi_2m",
            "BtheB: 52), of which 52 are complete",
            "T² = 6.489 (conditional)" if "<table>" in report else "T^2 = 6.489 (conditional)",
            "exact: simulated",
            "dropout that depends at most on the group and on earlier values",
            "Unless it is completely at random, the p-value is only approximate",
        ):
            assert words in report
    papers = mc.two_sample(TRIAL, "group", statistic="simplified")
    assert _field(papers, "Assumes").endswith("can be too small: use the default statistic.")


def test_a_simulated_p_value_at_its_floor_prints_as_a_bound():
    assert "< 1e-05" in repr(mc.two_sample(load("opt"), "group"))
    assert repr(mc.compare(load("iris"), "group")).count("< 1e-05") == 4


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_labels_are_neither_markup_nor_mathematics(procedure):
    odd = TRIAL.rename(columns=lambda name: name.replace("bdi", r"<b>$\oops$ {}"))
    odd["group"] = odd["group"].cat.rename_categories([r"_<i>$\no$", "B&B"])
    result = procedure(odd, "group")
    page = result._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "<i>" not in page
    ax = result.plot()
    ax.figure.savefig(io.BytesIO())  # bad mathematics would raise here
    assert ax.get_xlabel() and ax.get_ylabel()


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_result_can_be_sent_to_another_process(procedure):
    result = procedure(TRIAL, "group")
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_plots_draw_the_numbers_on_the_axes_given():
    _, (left, right) = plt.subplots(1, 2)
    fit, result = mc.mle(TRIAL, "group"), mc.compare(TRIAL, "group")
    assert fit.plot(left) is left and result.plot(right) is right
    assert_close([line.get_ydata() for line in left.lines], fit.mean)
    ends = np.array(right.collections[0].get_segments())[..., 0]
    assert_close(ends, result.confidence_interval()[["low", "high"]])


def test_residuals_are_those_of_the_sequential_regressions():
    fit = mc.mle(TRIAL, "group")
    expected = smf.ols("bdi_3m ~ group + bdi_pre + bdi_2m", TRIAL).fit().resid
    assert_close(fit.residuals()["bdi_3m"].dropna(), expected / expected.std(ddof=0), 1e-8)
    assert_close(
        fit.plot_residuals().lines[2].get_ydata(), np.sort(fit.residuals()["bdi_3m"].dropna())
    )


def test_residuals_refuse_data_that_changed_after_the_fit():
    values = load("apple").to_numpy(dtype=float, copy=True)
    fit = mc.mle(values)
    values[3, 0] += 1
    with pytest.raises(mc.DataError, match="changed"):
        fit.residuals()


def test_a_confidence_level_in_per_cent_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        mc.two_sample(TRIAL, "group").confidence_interval(95)


def _field(result, name):
    """One line of a report, as the HTML has it."""
    found = re.search(rf">{name}</th><td [^>]*>(.*?)</td>", result._repr_html_())
    return found and html.unescape(found[1])


def test_a_report_shows_the_p_value_and_its_binomial_error():
    result = mc.two_sample(TRIAL, "group", draws=9999)
    error = np.sqrt(result.pvalue * (1 - result.pvalue) / 9999)
    assert_close(result.pvalue_error, error)
    assert (
        _field(result, "p-value") == f"{result.pvalue:.3g} (Monte Carlo standard error {error:.2g})"
    )
    assert _field(result, "Rows") == "100 (TAU: 48, BtheB: 52), of which 52 are complete"


def test_a_report_shows_the_stated_means_in_the_callers_order_and_names_the_control():
    columns = ["bdi_8m", "bdi_pre", "bdi_2m"]
    result = mc.submean.one_sample(TRIAL, [11, 23, 17], given="bdi_pre", columns=columns, draws=99)
    assert _field(result, "Hypothesis") == "the means are 11, 17"
    assert _field(result, "Variables") == "bdi_8m, bdi_2m, given bdi_pre"
    compared = mc.compare(load("iris"), "group", control="versicolor", method="ys-f")
    assert _field(compared, "Hypothesis").startswith("the control (versicolor) and each other")
    for (first, second), row in compared.table.iterrows():
        assert second == "versicolor"
        assert re.search(
            rf"{first} +versicolor +{row.statistic:.4g} +{row.pvalue:.3g}", repr(compared)
        )


def test_a_report_of_many_pairs_shows_the_largest():
    rows = np.random.default_rng(0).standard_normal((9, 5, 2))
    result = mc.compare(list(rows), method="ys-f")
    shown = [float(line.split()[-2]) for line in repr(result).splitlines()[-30:]]
    assert "The 30 largest of 36 pairs" in repr(result)
    assert_close(shown, result.table["statistic"].nlargest(30), 1e-3)


def test_on_complete_data_the_report_converts_to_the_usual_t_squared():
    papers = mc.two_sample(load("orthodont"), "group", statistic="simplified")
    assert "is 25/27 of this one" in _field(papers, "Note")
    assert _field(mc.two_sample(load("orthodont"), "group"), "Note") is None
    assert _field(mc.two_sample(TRIAL, "group", statistic="simplified"), "Note") is None


@pytest.mark.parametrize(("draws", "shown"), [(19, "≤ 0.05"), (20, "< 0.048"), (68, "< 0.015")])
def test_a_p_value_at_its_floor_prints_as_a_true_bound(draws, shown):
    assert _field(mc.two_sample(load("opt"), "group", draws=draws), "p-value") == shown


def test_a_report_claims_only_what_holds_for_its_method():
    exact, chi2 = (
        _field(mc.two_sample(TRIAL, "group", statistic="observed", method=method), "Assumes")
        for method in ("exact", "chi2")
    )
    assert "only approximate" in exact
    assert "only approximate" not in chi2 and "rejects too often" in chi2
    assert "use mmrm" in _field(mc.intraclass.two_sample(TRIAL, "group"), "Assumes")


def test_the_sub_mean_warning_gives_only_advice_that_applies():
    iris, given = load("iris"), {"given": "sepal_length"}
    naito = mc.submean.compare(iris, "group", **given, method="f")
    assert "use the default one" in _field(naito, "Warning")
    assert f"p = {naito.given_pvalue:.2g}" in _field(naito, "Warning")
    for result in (
        mc.submean.compare(iris, "group", **given, draws=99),
        mc.submean.k_sample(iris, "group", **given),
        mc.submean.mle(iris, "group", **given),
    ):
        assert "contradict" in _field(result, "Warning") and "default" not in _field(
            result, "Warning"
        )
    assert _field(mc.submean.k_sample(TRIAL, "group", given="bdi_pre"), "Warning") is None


EVERY_KIND_OF_REPORT = [
    *PROCEDURES,
    mc.k_sample,
    mc.step_down,
    mc.attendance,
    mc.mmrm,
    mc.checks.mcar,
    mc.checks.sphericity,
    partial(mc.two_sample, method="chi2"),
    partial(mc.two_sample, method="ys-f"),
    partial(mc.two_sample, draws=1),
    partial(mc.treatment_effect, control="TAU"),
    lambda data, group: mc.two_sample(data.dropna(), group),
]


@pytest.mark.parametrize("procedure", EVERY_KIND_OF_REPORT)
def test_a_report_prints_to_a_file_of_any_encoding(procedure):
    result = procedure(TRIAL, "group")
    for encoding in ("cp1250", "cp1251", "cp932", "ascii"):
        file = io.TextIOWrapper(io.BytesIO(), encoding)
        print(result, getattr(result, "null", ""), file=file, flush=True)
        assert file.buffer.getvalue().decode("ascii").startswith(repr(result))


@pytest.mark.parametrize(("encoding", "shown"), [("cp1251", r"\u03bb_2m"), ("cp932", "λ_2m")])
def test_a_label_is_escaped_only_if_the_console_lacks_its_letters(encoding, shown, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr("sys.stdout", console)
    print(mc.mle(TRIAL.rename(columns=lambda x: x.replace("bdi", "λ")), "group"), flush=True)
    assert shown in console.buffer.getvalue().decode(encoding)


def test_a_confidence_level_means_the_alpha_that_a_p_value_is_compared_with():
    result = mc.two_sample(TRIAL, "group", draws=99)
    half = result.confidence_interval(0.9).eval("high - estimate")
    assert_close(half**2 / np.diag(result.cov), result.critical_value(0.1))


def test_an_interval_plot_shows_the_estimates_under_their_names():
    result = mc.two_sample(TRIAL, "group", draws=999)
    ax = result.plot(confidence_level=0.9)
    assert_close(ax.collections[1].get_offsets(), np.column_stack([result.estimate, range(5)]))
    assert [label.get_text() for label in ax.get_yticklabels()] == list(result.estimate.index)
    assert ax.get_xlabel() == "TAU − BtheB, with 90% simultaneous intervals"


def test_the_staircase_shows_how_many_of_each_group_were_seen():
    ax, seen = mc.pattern(TRIAL, "group").plot(), TRIAL.groupby("group").count()
    for patch, top, (_, counts) in zip(ax.patches, (0, 48), seen.iterrows(), strict=True):
        assert (patch.get_data().values - top).tolist() == counts.tolist()
    assert [label.get_text() for label in ax.get_xticklabels()] == list(seen.columns)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["TAU", "BtheB"]
    assert ax.get_ylim() == (100, 0)


def test_profiles_and_quantiles_are_drawn_in_their_places_under_their_names():
    fit = mc.mle(TRIAL, "group")
    ax = fit.plot()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["TAU", "BtheB"]
    assert [x.get_color() for x in ax.get_legend().get_lines()] == [x.get_color() for x in ax.lines]
    normal = stats.norm.ppf((np.arange(52) + 0.5) / 52)
    assert_close(fit.plot_residuals().lines[4].get_xdata(), normal)


def test_reports_show_the_log_likelihood_the_variance_and_large_statistics():
    assert _field(mc.mle(TRIAL, "group"), "Log-likelihood") == f"{reference('btheb')['loglik']:.2f}"
    intraclass = mc.intraclass.two_sample(load("orthodont"), "group")
    assert _field(intraclass, "Variance") == f"γ² = {intraclass.gamma2:.4g}"
    assert "T² = 4485 " in _field(mc.compare(load("iris"), "group", method="chi2"), "Statistic")


def test_a_check_shows_its_degrees_of_freedom_and_advises_just_when_it_rejects():
    for columns in combinations(TRIAL.columns[1:], 3):
        check = mc.checks.sphericity(TRIAL, "group", columns=columns)
        assert _field(check, "Statistic") == f"−2 log λ = {check.statistic:.4g} (df = 2)"
        assert (_field(check, "Warning") is not None) == (check.pvalue <= 0.05)
    changes = load("orthodont").set_index("group").diff(axis=1).iloc[:, 1:]
    mild = mc.checks.equal_covariances(changes, "group")
    assert 0.01 < mild.pvalue < 0.05 and "equal_cov=False" in _field(mild, "Warning")


def test_a_long_table_of_effects_shows_the_last_visit_of_every_pair_with_its_labels():
    fit = mc.mmrm(load("chickweight"), "group")
    shown = repr(fit).split("effects() gives them all")[1].split("F tests")[0]
    last = fit.effects().xs("day21", level="variable")
    assert "..." not in shown and shown.count("day21") == len(last) == 6
    for (_, second), row in last.iterrows():
        assert f"{second} day21 {row.estimate:.4g}" in " ".join(shown.split())


def test_any_other_long_table_keeps_its_first_rows_and_says_where_the_rest_are():
    rows = np.random.default_rng(0).standard_normal((50, 40))
    text = " ".join(repr(mc.step_down(rows, mean=0)).split())
    assert "The first 30 of 40 rows; table has them all" in text and "..." not in text


def test_the_step_down_test_has_its_own_title_and_the_f_tests_are_explained():
    assert repr(mc.step_down(load("btheb"), "group")).startswith("Step-down test of mean vectors")
    text = " ".join(repr(mc.mmrm(load("btheb"), "group")).split())
    assert "parallel, their differences do not change" in text and "covariate's name" not in text
