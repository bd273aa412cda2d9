"""What mmrm accepts and refuses, and what its report and plots show."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import mono_core as mc
from benchmarks.trials import with_dropout
from mono_core.mixed.failures import NoEstimate
from mono_core.mixed.fit import require_room
from mono_core.mixed.inference import match_f
from mono_core.mixed.subjects import Predictors
from tests.support import assert_close, gappy_trial, load

VISITS = ["y0", "y1", "y2"]
DATA = gappy_trial(np.random.default_rng(0), (25, 30))


def _fit(data=DATA, group="group", **options):
    return mc.mmrm(data, group, **{"covariates": ["x", "z"], "shared": "site", **options})


def _text(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.sample(frac=1, random_state=0),
        lambda d: d.assign(x=d.x * 1e9, z=d.z * 1e-9),
        lambda d: d.assign(x=d.x + 1e6, y1=d.y1 + 1e6),
        lambda d: d.assign(y0=d.y0 + 1e4 * d.x),
        lambda d: d.assign(**{name: d[name] * 1e-9 for name in VISITS}),
        lambda d: d.astype({"y0": "Float64", "x": object, "site": "category"}),
        lambda d: d.assign(site=d.site.map({"a": "z", "b": "y", "c": "x"})),
        lambda d: d.set_index("group", append=True),
        lambda d: pd.concat([d, pd.DataFrame({"group": [1]}, [99])]),
    ],
)
def test_the_form_of_the_table_does_not_change_a_p_value(change):
    assert_close(_fit(change(DATA)).effects()["pvalue"], _fit().effects()["pvalue"], 1e-6)


@pytest.mark.parametrize("factor", [1e9, 1e-9])
def test_one_visits_units_do_not_matter(factor):
    plain, scaled = (
        _fit(data, shared=(), columns=VISITS) for data in (DATA, DATA.assign(y1=DATA.y1 * factor))
    )
    assert_close(scaled.effects()["pvalue"], plain.effects()["pvalue"], 1e-6)
    assert_close(scaled.tests().loc[["equal", "x"]], plain.tests().loc[["equal", "x"]], 1e-6)


def test_samples_arrays_and_long_tables_give_the_same_fit():
    expected = _fit().effects()
    samples = {g: rows.drop(columns="group") for g, rows in DATA.groupby("group")}
    assert_close(_fit(samples, None).effects(), expected)
    assert_close(_fit(samples, None, columns=VISITS).effects(), expected)
    array = np.ma.masked_invalid(
        DATA[[*VISITS, "x", "z"]].join(pd.get_dummies(DATA.site)).astype(float)
    )
    fit = mc.mmrm(array, DATA.group, columns=[0, 1, 2], covariates=[3, 4], shared=[5, 6])
    assert_close(fit.effects(), expected)
    long = DATA.reset_index().melt(["index", "group", "x", "z", "site"]).dropna()
    keys = {"subject": "index", "time": "variable", "value": "value", "group": "group"}
    wide = mc.to_wide(long, **keys, keep=["x", "z", "site"])
    assert list(wide.columns) == ["group", "x", "z", "site", *VISITS]
    assert_close(_fit(wide).effects(), expected)
    with pytest.raises(mc.DataError, match="vary in 'x'"):
        mc.to_wide(long.assign(x=long.value), **keys, keep="x")


def test_visits_keep_the_callers_order_and_contrasts_go_by_label():
    backward = _fit(columns=VISITS[::-1])
    plain = _fit()
    assert_close(backward.effects().iloc[::-1], plain.effects())
    assert_close(backward.effects({"y0": -1, "y1": 0, "y2": 2}), plain.effects([-1, 0, 2]))
    assert _fit(control=0).effects().index.tolist() == [(1, 0, name) for name in VISITS]
    assert plain.effects().index.names == ["first", "second", "variable"]


def test_a_boolean_is_a_factor_and_text_numerals_are_noticed():
    flagged = _fit(DATA.assign(site=DATA.site == "a"))
    assert flagged.coefficients.index[-1] == ("site[True]", "all")
    with pytest.raises(mc.DataError, match="'site' is text, so each of its 3 values"):
        _fit(DATA.assign(site=DATA.site.map({"a": "1", "b": "2.5", "c": "3"})))


def test_a_huge_effect_has_a_p_value_and_the_data_are_untouched():
    data = DATA.assign(y2=DATA.y2 + 1e9 * DATA.group)
    before, fit = data.copy(), _fit(data)
    assert 0 < fit.effects()["pvalue"].iloc[-1] < 1e-200 and fit.tests()["pvalue"].min() > 0
    assert_close(fit.effects()["se"], _fit().effects()["se"], 1e-5)
    pd.testing.assert_frame_equal(data, before)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"x": DATA.x.mask(DATA.index == 7)}, {}, "'x' is missing for subjects 7"),
        ({"site": DATA.site.mask(DATA.index == 7, " ")}, {}, "'site' label is missing in rows 7"),
        ({"site": DATA.site.mask(DATA.index == 7, "A")}, {}, "differ only in case"),
        ({"x": DATA.x.mask(DATA.index == 7, np.inf)}, {}, "'x' is infinite in rows 7"),
        ({"y1": DATA.y1 * 1e60}, {}, "'y1' is too large"),
        ({"x": pd.Timestamp("2020-01-01")}, {}, "'x' is not numeric"),
        ({"x": 0.1}, {}, "'x' is constant"),
        ({"site": "a"}, {}, "'site' is constant"),
        ({"z": 2 * DATA.x + DATA.group}, {}, "'z' is constant among those seen at 'y0', or coll"),
        ({"site": DATA.group.map(str)}, {}, r"'site\[1\]' is constant, or collinear"),
        ({"z": DATA.z * DATA.group}, {"equal_slopes": False}, "'z' is constant.* in group 0"),
        ({"y1": 0.1}, {}, "'y1' is constant"),
        (
            {"y1": 3 * DATA.x},
            {"columns": VISITS, "shared": ()},
            "'y1' is collinear with the covariates",
        ),
        (
            {"y2": DATA.y0 - 2 * DATA.y1},
            {"columns": VISITS, "shared": ()},
            "'y2' is collinear with the earlier visits",
        ),
        ({"y2": DATA.y2.where(DATA.group == 0)}, {}, "Group 1 has no value at 'y2'"),
        ({"y0": DATA.y0[::2], "y2": DATA.y2[1::2]}, {}, "No subject has both 'y0' and 'y2'"),
        ({"y2": DATA.y2[:26]}, {"equal_cov": False}, "of group 1.*equal_cov=True"),
        ({}, {"shared": ["site", "x"]}, "'x' is in `covariates`. Take it out of `shared`"),
        ({}, {"columns": ["y0", "x"]}, "'x' is in `covariates`. Take it out of `columns`"),
        ({}, {"shared": "group"}, "holds the groups"),
        ({}, {"shared": "clinic"}, "`shared` names 'clinic'"),
        ({}, {"control": "placebo"}, "'placebo' is not a group"),
    ],
)
def test_data_with_no_estimate_are_refused_by_name(change, options, message):
    with pytest.raises(mc.DataError, match=message):
        _fit(DATA.assign(**change), **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: _fit(covariance="ar2"), "'unstructured', 'cs', 'csh'"),
        (lambda: _fit(covariance=[]), "'unstructured', 'cs', 'csh'"),
        (lambda: _fit(covariance={"cs", "ar1"}), "'unstructured', 'cs', 'csh'"),
        (lambda: _fit().means(weights="cells"), "'proportional', 'equal'"),
        (lambda: _fit(reml=False, method="observed"), "reml=False. Use one of 'satterthwaite'"),
        (lambda: _fit(method="exact"), "'kenward-roger', 'satterthwaite', 'observed'"),
        (lambda: _fit(equal_cov="no"), "True or False"),
        (lambda: _fit().effects(adjust="holm"), "'bonferroni', 'max-t'"),
        (lambda: _fit().effects(confidence_level=95), "between 0 and 1"),
        (lambda: _fit().impute("placebo"), "reference 'placebo' is not a group"),
        (lambda: mc.datasets.load("iris", covariates=True), "Only 'opt'"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_model_past_the_limit_is_refused_before_it_is_built():
    rows = np.random.default_rng(0).standard_normal((2, 200, 150))
    tracemalloc.start()
    with pytest.raises(mc.DataError, match="limit is 2 GB. It has 300 coefficients, 11,325 var"):
        mc.mmrm(list(rows))
    assert tracemalloc.get_traced_memory()[1] < 2e7
    tracemalloc.stop()


def test_a_test_with_no_f_law_is_left_out_aloud():
    fit = mc.mmrm(list(np.random.default_rng(0).standard_normal((3, 3, 6))))
    with pytest.warns(mc.DataWarning, match="F test of 'equal', 'parallel'"):
        assert fit.tests().index.tolist() == ["level", "flat"]
    assert "F test of 'equal'" in _text(fit)


def test_the_report_says_who_was_counted_and_shows_the_tables():
    trial = mc.datasets.load("opt", covariates=True).drop(columns="age")
    fit = mc.mmrm(trial, "group", covariates="pd_baseline", shared="clinic", control="C")
    seen = trial[["pd_visit3", "pd_visit5"]].notna()
    first, last = seen.pd_visit3, seen.pd_visit5
    sizes, counts = (first | last).groupby(trial.group).sum(), seen.groupby(trial.group).sum()
    assert fit.counts.to_numpy().tolist() == counts.to_numpy().tolist()
    for expected in (
        f"Subjects {sizes.sum()} (C: {sizes['C']}, T: {sizes['T']}), with {seen.sum().sum():,} "
        f"values: {sum(first & last)} complete, {sum(first & ~last)} with dropout only, "
        f"{sum(~first & last)} with a gap; {sum(~first & ~last)} more with no value left out",
        "pd_baseline (numeric), an effect at each visit; clinic (4 levels), one effect for all",
        "common to the groups Fit REML, -2 log-likelihood 401.79, AIC 407.79, BIC 421.53 "
        "Method observed",
        "one covariance matrix for all groups",
        "T C pd_visit3 -0.3471 0.02308",
        "pd_visit5 -0.3855 0.0253",
        f"equal {fit.tests().loc['equal', 'statistic']:.4g} 2",
    ):
        assert expected in _text(fit)
    assert "Warning" not in _text(fit) and "-0.3855" in fit._repr_html_()
    other = _text(_fit(equal_cov=False, equal_slopes=False, reml=False, method="satterthwaite"))
    assert "one for each group Fit ML" in other and "at each visit in each group" in other
    assert "one covariance matrix" not in other


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
def test_the_report_warns_when_the_arms_lose_different_kinds_of_subject():
    rng = np.random.default_rng(0)
    samples = [with_dropout(rng, 60, slope) for slope in (2, -2)]
    usual, observed = mc.mmrm(samples, method="kenward-roger"), mc.mmrm(samples)
    excess = (observed.effects()["se"] / usual.effects()["se"] - 1).to_numpy()
    assert f"For column {excess.argmax()} the standard error" in _text(usual)
    assert f"is {excess.max():.0%} larger" in _text(usual) and "Warning" not in _text(observed)


def test_the_report_warns_that_a_maximum_from_few_complete_subjects_is_local():
    rows = np.random.default_rng(0).standard_normal((90, 3))
    rows[np.arange(3, 90), np.arange(3, 90) % 3] = np.nan
    assert "Only 3 subjects are complete" in _text(mc.mmrm(rows))
    assert "other maxima" not in _text(_fit(equal_cov=False))


def test_a_gap_and_a_rejected_check_point_to_the_general_model():
    with pytest.raises(mc.NotMonotoneError, match="mc.mmrm"):
        mc.two_sample(mc.datasets.load("opt"), "group")
    assert "mmrm(equal_cov=False) with no covariate" in _text(
        mc.checks.equal_covariances(load("iris"), "group")
    )
    assert "mmrm" not in _text(mc.checks.equal_covariances(load("btheb"), "group"))


def test_the_plots_draw_the_tables():
    fit = _fit()
    ax, means = fit.plot(Figure().subplots(), confidence_level=0.9), fit.means(0.9)
    for g in (0, 1):
        assert_close(ax.lines[g].get_ydata(), means.loc[g, "estimate"])
        assert_close(
            np.array(ax.collections[g].get_segments())[..., 1], means.loc[g, ["low", "high"]]
        )
    assert ax.get_ylabel() == "Adjusted mean, 90% interval"
    assert [text.get_text() for text in ax.get_xticklabels()] == VISITS

    ax = fit.plot_effects(Figure().subplots(), adjust="bonferroni")
    effects, (bars, points) = fit.effects(adjust="bonferroni"), ax.collections
    assert_close(np.array(bars.get_segments())[..., 0], effects[["low", "high"]])
    assert_close(points.get_offsets()[:, 0], effects["estimate"])
    assert ax.get_yticklabels()[2].get_text() == "0 − 1: y2"
    assert re.search(r"95% simultaneous intervals \(bonferroni\)", ax.get_xlabel())
    ax = fit.plot_residuals(Figure().subplots())
    assert_close(ax.lines[1].get_ydata(), np.sort(fit.residuals()["y1"].dropna()))


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
def test_the_report_warns_when_those_with_no_value_would_move_an_effect():
    data = gappy_trial(np.random.default_rng(0), (60, 60)).drop(columns=["z", "site"])
    data["y2"] += 3 * data.x * data.group
    data.loc[data.x > 0.8, VISITS] = np.nan
    fit, used = (
        mc.mmrm(data, "group", covariates="x", equal_slopes=False),
        data[VISITS].count(axis=1) > 0,
    )
    slopes = fit.coefficients["estimate"].to_numpy().reshape(2, 3)
    moves = (slopes[0] - slopes[1]) * (data.x.mean() - data.x[used].mean()) / fit.effects()["se"]
    assert f"would move by {abs(moves).max():.1f} standard errors" in _text(fit)
    assert "would move" not in _text(mc.mmrm(data, "group", covariates="x"))


@pytest.mark.filterwarnings("ignore::mono_core.DataWarning")
def test_the_report_warns_just_when_an_observed_error_is_five_per_cent_larger():
    rng, excesses = np.random.default_rng(0), []
    for _ in range(20):
        samples = [with_dropout(rng, 30, slope) for slope in (2, 0)]
        usual, observed = mc.mmrm(samples, method="kenward-roger"), mc.mmrm(samples)
        excesses.append((observed.effects()["se"] / usual.effects()["se"]).max() - 1)
        assert ("larger than the one shown" in _text(usual)) == (excesses[-1] > 0.05)
    assert min(excesses) < 0.05 and any(0.05 < excess < 0.1 for excess in excesses)


def test_the_tables_are_named_for_what_they_hold():
    fit = _fit(DATA.rename(columns={"z": "level"}), covariates=["x", "level"])
    assert fit.tests().index.tolist()[2:6] == ["level", "flat", "x", "level (covariate)"]
    assert_close(fit.tests(), _fit().tests())
    assert "Effects, first minus second, with 95% intervals" in _text(fit)
    assert "Means, with 95% intervals" in _text(mc.mmrm(DATA[VISITS]))
    assert mc.datasets.load("opt", covariates=True).dtypes[-2:].tolist() == ["category", "int64"]


def test_max_t_takes_its_correlations_from_the_method_in_use():
    rng = np.random.default_rng(0)
    fit = mc.mmrm([with_dropout(rng, 40, slope) for slope in (2, -2)], method="observed")
    a, b, both = fit.effects([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 1, 1]])["se"]
    rho = (both**2 - a**2 - b**2) / (2 * a * b)
    options = {"adjust": "max-t", "confidence_level": 0.5, "draws": 4 * 10**6}
    row = fit.effects(np.eye(4)[2:], **options).iloc[0]
    z = stats.norm.isf(stats.t.sf((row.high - row.estimate) / row.se, row.df))
    inside = stats.multivariate_normal.cdf([z, z], cov=[[1, rho], [rho, 1]], lower_limit=[-z, -z])
    assert inside == pytest.approx(0.5, abs=4 * 0.5 / 2000)


def test_no_f_test_has_a_negative_statistic_or_degrees_of_freedom():
    for a1, a2 in np.random.default_rng(0).uniform(0.01, 6, (2000, 2)):
        law = match_f(6, a1, a2)
        assert law is None or min(law) > 0


def test_the_limit_counts_the_coefficients_of_thirty_visits():
    def predictors(columns):
        return Predictors(np.arange(columns), np.zeros(columns), np.zeros(columns, dtype=bool))

    require_room(30, predictors(7), "unstructured", n_matrices=2, n_cells=1000)
    require_room(70, predictors(3), "arh1", n_matrices=1, n_cells=50)
    with pytest.raises(NoEstimate) as refusal:
        require_room(30, predictors(20), "unstructured", n_matrices=1, n_cells=1)
    assert refusal.value.failure.size[1:] == (600, 465, 1)


def test_past_the_pole_of_the_variance_there_is_no_f_law():
    # Here c₂B is 1.05, though the formulas would go on to give positive numbers.
    df1, a1, a2 = 12, 22, 10
    g = ((df1 + 1) * a1 - (df1 + 4) * a2) / ((df1 + 2) * a2)
    assert (df1 - g) / (3 * df1 + 2 - 2 * g) * (a1 + 6 * a2) / (2 * df1) > 1
    assert match_f(df1, a1, a2) is None
