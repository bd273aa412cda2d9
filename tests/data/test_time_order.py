"""Labels that settle the order of the visits give the clean table's answer."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.ticker import FixedLocator
from pandas.testing import assert_frame_equal

import mono_core as mc
from mono_core.data import visits
from tests.support import assert_close, load

WEEKS = {"bdi_2m": "week8", "bdi_3m": "week12", "bdi_5m": "week20", "bdi_8m": "week32"}
CLEAN = load("btheb").rename(columns=WEEKS | {"bdi_pre": "baseline"})
PIVOTED = CLEAN[["group", "baseline", *sorted(WEEKS.values())]]
MODEL = {"control": "TAU", "covariates": "baseline"}
SETTLED = [
    ["baseline", "week2", "week10", "week52"],
    ["bdi_pre", "bdi_2m", "bdi_11m", "bdi_followup"],
    ["Day 3", "6 weeks", "3 months", "1 year"],
    ["screening", "pre", "post", "follow-up"],
    ["fev1_baseline", "fev1_week8", "fev1_week12", "fev1_month6"],
    ["Week -2", "Week 0", "Week 1.5", "Week 10"],
    ["30min", "2h", "12h", "day2"],
    ["BL.PD", "visit1.PD", "visit9.PD", "visit10.PD"],
    ["pre1", "pre2", "post1", "post2"],
    [("bdi", "m2"), ("bdi", "m3"), ("bdi", "m10"), ("bdi", "m12")],
    list(pd.to_timedelta([0, 1, 7, 28], unit="D")),
    list(pd.to_datetime(["2020-02-01", "2020-10-01", "2021-01-01", "2021-03-05"])),
]


def _flat(table):
    """By label, so that tables in different orders can be compared."""
    return {(row, column): x for row, own in table.iterrows() for column, x in own.items()}


def _drawn(ax):
    """The points, the bars and the labels that we place. Matplotlib chooses the other ticks."""
    points = [line.get_xydata() for line in ax.lines]
    points += [path.vertices for bars in ax.collections for path in bars.get_paths()]
    points += [np.asarray(dots.get_offsets()) for dots in ax.collections]
    ours = [x for x in (ax.xaxis, ax.yaxis) if isinstance(x.get_major_locator(), FixedLocator)]
    ticks = [text.get_text() for axis in ours for text in axis.get_ticklabels()]
    assert ticks
    plt.close(ax.figure)
    return np.concatenate(points).round(9).tolist(), ticks, ax.get_xlabel(), ax.get_title()


@pytest.mark.long
@settings(max_examples=25)
@given(st.sampled_from(SETTLED), st.permutations(range(4)), st.integers(0, 2**32 - 1))
def test_shuffling_the_columns_changes_only_the_order_of_the_tables(labels, order, seed):
    rng = np.random.default_rng(seed)
    cov = 0.7 ** abs(np.subtract.outer(range(5), range(5)))
    drawn = mc.simulate_trial([30, 30], [[0] * 5, range(5)], cov, [0, 0, 0.1, 0.1], rng=rng)
    clean = drawn.set_axis(pd.Index(["group", "z", *labels], tupleize_cols=False), axis=1)
    places = [2 + j for j in order]
    shuffled, names = clean.iloc[:, [0, 1, *places]], [labels[j] for j in order]
    weights = rng.normal(size=4)

    def same(call, axis=None):
        got, expected = call(shuffled), call(clean)
        assert _flat(got) == pytest.approx(_flat(expected), rel=1e-9, nan_ok=True)
        if axis is not None:
            found = got.columns if axis else got.index.get_level_values(-1)
            assert list(found)[-4:] == names

    model = {"control": 0, "covariates": "z", "covariance": "ar1"}
    for analysis in (mc.mmrm, mc.treatment_effect):
        fits = {id(data): analysis(data, "group", **model) for data in (shuffled, clean)}
        got, expected = fits.values()
        same(lambda data, fits=fits: fits[id(data)].effects(), axis=0)
        same(lambda data, fits=fits: fits[id(data)].means(), axis=0)
        same(lambda data, fits=fits: fits[id(data)].counts, axis=1)
        assert_close(got.effects(weights[list(order)]), expected.effects(weights))
        assert _drawn(got.plot()) == _drawn(expected.plot())
        assert _drawn(got.plot_effects()) == _drawn(expected.plot_effects())
    same(lambda data: fits[id(data)].sensitivity())
    same(lambda data: fits[id(data)].tipping_point().to_frame())
    same(lambda data: fits[id(data)].interactions(), axis=0)
    same(lambda data: fits[id(data)].model.coefficients, axis=0)
    same(lambda data: fits[id(data)].model.cov, axis=1)
    same(lambda data: fits[id(data)].model.residuals(), axis=1)
    same(lambda data: fits[id(data)].model.impute(reference=0), axis=1)
    assert repr(got).splitlines()[:3] == repr(expected).splitlines()[:3]  # the result, in words

    def visits_of(data):
        return data.drop(columns="z")

    same(lambda data: mc.step_down(visits_of(data), "group").table)
    same(lambda data: mc.pattern(visits_of(data), "group").table)
    same(lambda data: mc.attendance(visits_of(data), "group").table)
    same(lambda data: mc.mle(visits_of(data), "group").residuals(), axis=1)
    same(lambda data: mc.make_monotone(data.iloc[:, 2:]), axis=1)
    same(lambda data: mc.drop_out(data.iloc[:, 2:].dropna(), (1, 0.9, 0.8, 0.5), slope=1), axis=1)
    for call in (mc.mle, lambda *x: mc.two_sample(*x, method="ys-f")):
        plots = [_drawn(call(visits_of(data), "group").plot()) for data in (shuffled, clean)]
        assert plots[0] == plots[1]


def test_a_pivoted_trial_has_no_effect_at_its_last_visit_and_says_how_it_was_read():
    effect = mc.treatment_effect(PIVOTED, "group", **MODEL)
    last = effect.sensitivity().loc["BtheB", "TAU"]
    assert last.loc["mar", ["estimate", "se"]].round(3).tolist() == [-2.166, 2.237]
    assert round(last.loc["jump", "estimate"], 3) == -0.568
    assert effect.tipping_point().round(3).tolist() == [-4.608]
    report = " ".join(repr(effect).split())
    assert "At week32, the mean with BtheB minus that with TAU is -2.166" in report
    assert "by their labels, the visits run week8, week12, week20, week32" in report
    assert "Order" not in repr(mc.treatment_effect(CLEAN, "group", **MODEL))

    serial = mc.mmrm(PIVOTED, "group", covariance="ar1", **MODEL).effects()
    assert round(serial.loc[("BtheB", "TAU", "week32"), "estimate"], 3) == -2.805
    assert_frame_equal(mc.make_monotone(PIVOTED), PIVOTED)


def _relabelled(labels):
    return CLEAN.rename(columns=dict(zip(WEEKS.values(), labels, strict=True)))


def _last(data, **options):
    effect = mc.treatment_effect(data, "group", **MODEL, **options)
    return effect.sensitivity().iloc[0][["estimate", "se"]].round(3).tolist()


@pytest.mark.parametrize(
    "labels",
    [
        ["12pm", "1pm", "2pm", "4pm"],
        ["28.1", "14.2", "7.3", "2.4"],
        ["Feb", "Mar", "May", "Aug"],
        ["28/01/2020", "14/02/2020", "07/03/2020", "02/04/2020"],
        ["day-7", "day-1", "day0", "day7"],
        ["spring", "summer", "fall", "winter"],
    ],
)
@pytest.mark.parametrize("arrange", [list, sorted])
def test_an_order_that_is_not_settled_is_refused_and_the_one_offered_is_right(labels, arrange):
    data = _relabelled(labels)[["group", "baseline", *arrange(labels)]]
    model = mc.mmrm(data, "group", **MODEL)  # the order does not matter to it
    assert round(model.effects().loc[("BtheB", "TAU", labels[-1]), "estimate"], 3) == -1.541
    for call in (
        lambda: _last(data),
        lambda: mc.mmrm(data, "group", covariance=["unstructured", "ar1"], **MODEL),
        lambda: model.impute(reference="TAU"),
    ):
        with pytest.raises(mc.DataError, match="do not settle") as refusal:
            call()
        assert f"columns={labels}" in str(refusal.value)
    assert _last(data, columns=labels) == [-2.166, 2.237]


@pytest.mark.parametrize("labels", [["y1", "y2", "y9", "y10"], [0.5, 2, 10, 28], list("2358")])
def test_bare_numbers_that_rise_stand_but_are_never_put_in_order(labels):
    data = _relabelled(labels)
    assert _last(data) == [-2.166, 2.237]
    complete = data.dropna()[["group", "baseline", *labels[::-1]]]
    with pytest.raises(mc.DataError, match="do not settle") as refusal:
        _last(complete)
    assert f"columns={labels}" in str(refusal.value)
    backwards = mc.treatment_effect(complete, "group", columns=labels[::-1], **MODEL)
    assert f"At {labels[0]}," in repr(backwards)


def test_names_that_a_reader_made_up_settle_nothing():
    for stem in ("column", "V"):
        names = [f"{stem}{j}" for j in range(1, 7)]
        assert visits.time_order(names) is None and visits.times(names) is None
        data = CLEAN.drop(columns="group").assign(age=np.arange(100) % 47 + 20)
        with pytest.raises(mc.DataError, match=f"'{stem}6' is complete, after"):
            mc.mle(data.set_axis(names, axis=1))


@pytest.mark.parametrize("last", ["week32", "end"])
def test_a_stated_order_against_the_labels_is_refused_where_it_matters(last):
    data = CLEAN.rename(columns={"week32": last})
    right, wrong = ["week8", "week12", "week20", last], ["week12", "week20", "week8", last]
    for call in (
        lambda: _last(data, columns=wrong),
        lambda: mc.step_down(data, "group", columns=wrong),
        lambda: mc.make_monotone(data, columns=wrong),
    ):
        with pytest.raises(mc.DataError, match="not their order in time") as refusal:
            call()
        assert f"columns={right}" in str(refusal.value)
    assert _last(data, columns=right) == [-2.166, 2.237]
    assert_close(*(mc.k_sample(data, "group", columns=x).statistic for x in (right, wrong)))


def test_make_monotone_needs_the_order_only_if_it_must_cut():
    months = ["Feb", "Mar", "May", "Aug"]
    data = _relabelled(months)
    assert_frame_equal(mc.make_monotone(data), data)
    with pytest.raises(mc.DataError, match="do not settle"):
        mc.make_monotone(data[["group", "baseline", *sorted(months)]])


def test_a_trials_report_has_each_visits_range():
    for analysis in (mc.mmrm, mc.treatment_effect):
        report = " ".join(repr(analysis(PIVOTED, "group", **MODEL)).split())
        greatest = " ".join(f"{x:g}" for x in PIVOTED.iloc[:, 2:].max())
        assert f"week12 week20 week32 week8 least 0 0 0 0 greatest {greatest}" in report


def test_an_unlabelled_retention_may_follow_the_columns_or_time():
    complete = PIVOTED.dropna()
    expected = {"baseline": 52, "week8": 47, "week12": 42, "week20": 36, "week32": 26}
    for shares in ((1, 0.9, 0.8, 0.7, 0.5), (1, 0.8, 0.7, 0.5, 0.9)):
        assert mc.drop_out(complete, shares).count().drop("group").to_dict() == expected


def test_either_remedy_keeps_a_gap_in_its_place():
    data = CLEAN.dropna().copy()
    data.loc[2, "week12"] = np.nan
    with pytest.raises(mc.NotMonotoneError, match="have 'week20' but not 'week12'"):
        mc.step_down(data, "group")
    with pytest.warns(mc.DataWarning, match="removed 2 of"):
        cut = mc.make_monotone(data)
    assert mc.step_down(cut, "group").table.index.tolist() == CLEAN.columns[1:].tolist()
    assert mc.mmrm(data, "group").counts.sum().tolist() == [52, 52, 51, 52, 52]


@pytest.mark.parametrize(
    "labels",
    [
        ["6 weeks", "3 months", "1 year"],
        ["pre", "post", "followup"],
        ["Prewt", "Postwt"],
        ["pretest", "posttest"],
        ["bdiWeek8", "bdiWeek12"],
        ["0,5 h", "1,5 h", "12 h"],
        ["Day \N{MINUS SIGN}7", "Day 0", "Day 3"],
        ["Day\N{NO-BREAK SPACE}\N{EN DASH}7", "Day 0", "Day 3"],
        ["PHQ-9 baseline", "PHQ-9 week-2", "PHQ-9 week-10"],
    ],
)
def test_to_wide_compares_units_and_puts_a_follow_up_last(labels):
    long = pd.DataFrame({"id": 1, "time": labels[::-1], "y": 1.0})
    assert mc.to_wide(long, subject="id", time="time", value="y").columns.tolist() == labels


@pytest.mark.parametrize(
    "labels",
    [
        ["sepal_length", "sepal_width"],
        ["pre", "post", "6 months"],
        ["day -7", "baseline", "day 7"],
        ["day-7", "day0", "day14"],
        ["t=-1", "t=0", "t=2"],
        ["IL-6 day-7", "IL-6 day+1"],
        ["X.7", "X0", "X14"],
        ["Day..7", "Day.0", "Day.14"],
        ["visit 2", "week 8"],
        ["12 months", "1 year"],
        ["30m", "1h"],
        ["y98", "y99", "y00"],
        ["Q42010", "Q12011"],
        ["Q4 2010", "Q1 2011"],
        ["22:00", "06:00"],
        ["Dec 15", "Jan 5"],
        ["lag2", "lag1"],
        ["dose 10", "dose 1,000"],
        [pd.NaT, pd.Timestamp("2020")],
        [np.nan, 1.0],
        ["pre_60min", "pre_30min"],
        ["t0_25", "t0_5"],
        ["followup_3m", "month6"],
        ["sbp1", "dbp1", "sbp2", "dbp2"],
    ],
)
def test_labels_that_could_mislead_settle_nothing(labels):
    assert visits.time_order(labels) is None and visits.time_order(labels[::-1]) is None


@pytest.mark.parametrize(
    ("members", "strays"),
    [
        (["baseline", "bdi_2m", "bdi_8m"], ["age", "fev1", "bdi_change", "bdi_8m_change"]),
        (["week8", "week12"], ["hba1c", "week12_change", "age_baseline"]),
        (["bdi_pre", "bdi_2m", "bdi_8m"], ["age_baseline"]),
        (["left_eye1", "left_eye2", "left_eye3"], ["right_eye1", "right_eye2"]),
        (["fev1_baseline", "fev1.2m", "fev1.12m"], ["fev2"]),
        (["y1", "y2", "y3"], ["age"]),
        (["week1", "week2"], ["final_dose", "baseline_age", "last_year", "weight_end", "m²"]),
        (["100m", "200m", "400m", "marathon"], []),
        (["girth4", "ext4", "girth15", "weight15"], []),
        (["WeightLoss", "Month7Loss"], []),
        (["baseline", "outcome"], []),
        (["Day1", "LastDay"], []),
    ],
)
def test_a_stray_is_told_from_a_visit_by_its_label(members, strays):
    values = np.random.default_rng(0).normal(size=(20, len(members) + len(strays)))
    data = pd.DataFrame(values, columns=[*members, *strays])
    if strays:
        with pytest.raises(mc.DataError, match="not labelled like") as refusal:
            mc.attendance(data)
        assert f"columns={members}" in str(refusal.value)
    assert mc.attendance(data[members]).counts.columns.tolist() == members
