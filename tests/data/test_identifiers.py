"""Each row must be one subject, and each column a measurement."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import stats

import mono_core as mc
from tests.remedies.following import LRT, TRIAL, VISITS, lrt
from tests.support import assert_close

LONG = TRIAL.reset_index().melt(["id", "group"]).dropna()
NAMES = {"subject": "id", "time": "variable", "value": "value", "group": "group"}
WITHIN_ARMS = TRIAL.groupby("group").cumcount() + 1
# Student's (1908) hours of sleep gained by ten patients under each of two drugs.
SLEEP = pd.DataFrame(
    {
        "extra": [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
        + [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
        "group": [1] * 10 + [2] * 10,
        "ID": [*range(1, 11)] * 2,
    }
)


@pytest.mark.parametrize(
    "data",
    [
        LONG,
        LONG.set_index("id"),
        LONG.set_index(["id", "variable"]),
        LONG.rename(columns={"id": "pupil"}).set_index("pupil"),
        LONG.set_axis([f"P{x}" for x in LONG.id]).drop(columns="id"),
    ],
)
@pytest.mark.parametrize("columns", [None, "value"])
def test_a_long_table_is_refused(data, columns):
    with pytest.raises(mc.DataError, match="several rows.*to_wide"):
        mc.two_sample(data, "group", columns=columns)


def test_a_long_table_is_refused_whatever_its_subjects_are_called():
    long = TRIAL.reset_index(names="nr").melt(["nr", "group"])
    with pytest.raises(mc.DataError, match="'who' repeats its labels.*to_wide"):
        lrt(long.assign(who="P" + long.pop("nr").astype(str)).drop(columns="nr", errors="ignore"))
    months = long.assign(
        variable=long["variable"].map(dict(zip(VISITS, [2, 4, 5, 7, 12], strict=True)))
    )
    with pytest.raises(mc.DataError, match="'variable' looks like codes"):
        lrt(months)


@pytest.mark.parametrize(
    "data", [pd.concat([TRIAL, TRIAL]), TRIAL.reset_index().merge(LONG[["id", "variable"]])]
)
def test_copies_of_a_subject_are_refused_and_one_of_each_is_right(data):
    with pytest.raises(mc.DataError, match="copies, as a merge can leave, keep one of each"):
        lrt(data, columns=VISITS)
    assert_close(lrt(data.reset_index().drop_duplicates("id"), columns=VISITS), LRT)


def test_stacked_pairs_are_refused_with_both_readings():
    first, second = (rows.set_index("ID")["extra"] for _, rows in SLEEP.groupby("group"))
    for call in (
        lambda: mc.two_sample(SLEEP, "group"),
        lambda: mc.two_sample(SLEEP, "group", columns="extra"),
        lambda: mc.two_sample(SLEEP.set_index(["group", "ID"]), "group"),
        lambda: mc.two_sample([first, second]),
        lambda: mc.two_sample([first.reset_index(), second.reset_index()], columns="extra"),
    ):
        with pytest.raises(mc.DataError, match="differences to one_sample.*drop the identifier"):
            call()
    assert_close(mc.one_sample(first - second, 0).pvalue, stats.ttest_rel(first, second).pvalue)
    apart = mc.two_sample(SLEEP.drop(columns="ID"), "group")
    assert_close(apart.pvalue, stats.ttest_ind(first, second).pvalue)


def test_dropping_a_level_of_identifiers_keeps_the_level_of_groups():
    data = TRIAL.assign(subject=WITHIN_ARMS).set_index(["group", "subject"])
    with pytest.raises(mc.DataError, match=r"data.droplevel\('subject'\)"):
        lrt(data)
    assert_close(lrt(data.droplevel("subject")), LRT)


def test_rows_with_no_identifier_pass_though_they_are_copies():
    arms = [rows.reset_index(drop=True) for _, rows in TRIAL.groupby("group")]
    assert_close(lrt(pd.concat(arms)), LRT)
    resample = TRIAL.sample(100, replace=True, random_state=0)
    with pytest.raises(mc.DataError, match=r"resample.*data.reset_index\(drop=True\)"):
        lrt(resample)
    assert mc.pattern(resample.reset_index(drop=True), "group").design.n_rows == 100


def test_sites_may_number_their_own_subjects_and_so_may_arms_if_to_wide_was_told():
    nested = TRIAL.assign(site=np.repeat(list("ABCD"), 25), subject=np.tile(range(25), 4))
    assert_close(lrt(nested, columns=VISITS), LRT)
    assert_close(lrt(nested.set_index(["site", "subject"])), LRT)
    long = LONG.assign(id=LONG.id.map(WITHIN_ARMS))
    assert_close(lrt(mc.to_wide(long, **NAMES | {"subject": ["group", "id"]})), LRT)


def test_an_index_of_sites_or_dates_is_no_identifier():
    dates = pd.DatetimeIndex(np.repeat(pd.date_range("2020", periods=50), 2), name="enrolled")
    for index in (
        pd.Index(list("PQRS") * 25, name="where"),
        pd.Index(np.arange(100) // 4, name="site"),
        dates,
        pd.MultiIndex.from_arrays([TRIAL.index] * 2),
    ):
        assert_close(lrt(TRIAL.set_axis(index)), LRT)


@pytest.mark.parametrize(
    ("stray", "words"),
    [
        (WITHIN_ARMS, "an identifier"),
        (WITHIN_ARMS + 1000 * TRIAL.group.cat.codes.astype(int), "an identifier"),
        (np.random.default_rng(0).permutation(130)[:100], "an identifier"),
        (np.arange(100) % 2, "codes"),
        (np.where(np.arange(100) % 3, 1, -1), "codes"),
        (np.arange(100) % 3 + 1, "codes"),
    ],
)
@pytest.mark.parametrize("order", [np.arange(100), np.random.default_rng(0).permutation(100)])
def test_identifiers_and_codes_are_refused_in_a_file_with_no_header(stray, words, order):
    rows = TRIAL.assign(stray=stray)[["stray", *VISITS, "group"]].iloc[order]
    text = rows.to_csv(header=False, index=False)
    names = [f"column{j}" for j in range(1, 8)]
    data = pd.read_csv(io.StringIO(text), names=names)
    with pytest.raises(mc.DataError, match=f"'column1' looks like {words}") as refusal:
        lrt(data, "column7")
    assert f"columns={names[1:6]}" in str(refusal.value)
    assert_close(lrt(data, "column7", columns=names[1:6]), LRT)


def test_a_few_rows_that_are_numbered_are_refused():
    values = np.column_stack([np.arange(1, 7), np.random.default_rng(0).normal(size=(6, 2))])
    with pytest.raises(mc.DataError, match=r"Column 0 looks like an identifier.*columns=\[1, 2\]"):
        mc.mle(values)


def test_a_column_from_which_the_groups_were_made_is_refused():
    dose = np.where(TRIAL.group == "TAU", 0, TRIAL.index % 7 + 10)
    data = TRIAL[VISITS].assign(dose=dose)
    for group in (data["dose"] > 0, dose > 0, data["dose"] > 12):
        with pytest.raises(mc.DataError, match="'dose' seems to be what the groups were made"):
            mc.k_sample(data, group)


def test_make_monotone_cuts_only_the_visits_of_a_table_with_covariates():
    trial = mc.datasets.load("opt", covariates=True)
    visits = ["pd_baseline", "pd_visit3", "pd_visit5"]
    with pytest.raises(mc.DataError, match="'age' is not labelled like") as refusal:
        mc.make_monotone(trial)
    assert f"columns={visits}" in str(refusal.value)
    with pytest.warns(mc.DataWarning, match="removed 38 of"):
        assert mc.make_monotone(trial, columns=visits)["age"].notna().all()


def test_a_visit_that_nobody_has_reached_is_shown_by_attendance():
    counts = mc.attendance(TRIAL.assign(bdi_12m=np.nan), "group").counts
    assert counts.sum().tolist() == [100, 97, 73, 58, 52, 0]


def _dictionary(column, order):
    values = pa.array(pd.Categorical(column, order, ordered=True))
    return pd.Series(pd.arrays.ArrowExtensionArray(values), column.index)


def test_arrow_dictionaries_keep_their_order_and_bytes_are_text():
    arrow = TRIAL.assign(group=_dictionary(TRIAL.group, ["TAU", "BtheB"]))
    assert mc.pattern(arrow, "group").groups == ["TAU", "BtheB"]
    long = LONG.assign(variable=_dictionary(LONG.variable, VISITS[::-1]))
    assert mc.to_wide(long, **NAMES).columns.tolist()[1:] == VISITS[::-1]
    encoded = TRIAL.assign(group=[label.encode() for label in TRIAL.group])
    assert mc.pattern(encoded, "group").groups == ["BtheB", "TAU"]


def test_a_group_series_that_lacks_a_label_is_refused_by_that_label():
    for labels in (TRIAL.group.rename({7: 700}), TRIAL.group.drop(7)):
        with pytest.raises(mc.DataError, match="it lacks 7. Correct"):
            mc.k_sample(TRIAL[VISITS], labels)
