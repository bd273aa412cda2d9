"""The remedies that to_wide offers. Code in a message is checked, and then followed."""

import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.remedies.following import LRT, TRIAL, VISITS, Case, check, each, lrt, message_of
from tests.support import assert_close

LONG = TRIAL.reset_index().melt(["id", "group"]).dropna().reset_index(drop=True)
NAMES = {"subject": "id", "time": "variable", "value": "value", "group": "group"}
WITHIN_ARMS = LONG.assign(id=LONG.groupby("group")["id"].rank(method="dense").astype(int))
TWO_TESTS = pd.concat([LONG.assign(PARAMCD="BDI"), LONG.assign(PARAMCD="HAMD", value=1.0)])
NO_SUBJECT = pd.concat([LONG, LONG.tail(1).assign(id=np.nan)])
TEXT_IDS = LONG.assign(id="p" + LONG.id.astype(str))
TWO_CASES = TEXT_IDS.assign(id=TEXT_IDS.id.mask(LONG.index == 0, "P1"))
TWO_SPACINGS = TEXT_IDS.assign(id=TEXT_IDS.id.mask(LONG.index == 0, "p1 "))
SWITCHED = LONG.assign(group=LONG.group.mask(LONG.index == 100, "BtheB"))


def _wide(long, **options):
    return mc.to_wide(long, **NAMES | options)


def _lrt(long, **options):
    return lrt(_wide(long, **options))


CASES = [
    Case(
        "`subject` is 'id'.*name the rows of a long table.*the same at all",
        lambda: _wide(LONG.assign(id=LONG.index)),
        [lambda: _lrt(LONG)],
    ),
    Case(
        "identifiers seem to name the rows of a long table",
        lambda: mc.mmrm(LONG.pivot(columns="variable", values="value")),
        [lambda: _lrt(LONG)],
    ),
    Case("use mc.to_wide", lambda: lrt(LONG, columns="value"), [lambda: _lrt(LONG)]),
    Case(
        r"'group' tells them apart.*pass subject=\['group', 'id'\]",
        lambda: _wide(WITHIN_ARMS),
        [lambda: _lrt(WITHIN_ARMS, subject=["group", "id"])],
    ),
    Case(
        "'PARAMCD' tells them apart: keep the rows with one of its values.$",
        lambda: _wide(TWO_TESTS),
        [lambda: _lrt(TWO_TESTS.query("PARAMCD == 'BDI'"))],
    ),
    Case("drop those rows", lambda: _wide(NO_SUBJECT), [lambda: _lrt(NO_SUBJECT.dropna())]),
    Case(
        r"Join them with .str.lower\(\)",
        lambda: _wide(TWO_CASES),
        [lambda: _lrt(TWO_CASES.assign(id=TWO_CASES.id.str.lower()))],
    ),
    Case(
        "Make them the same",
        lambda: _wide(TWO_SPACINGS),
        [lambda: _lrt(TWO_SPACINGS.replace("p1 ", "p1"))],
    ),
    Case(
        "more than one group. Correct column 'group'",
        lambda: _wide(SWITCHED),
        [lambda: _lrt(SWITCHED.assign(group=SWITCHED.id.map(TRIAL.group)))],
    ),
    Case(
        "A visit is called 'group'.*Rename it",
        lambda: _wide(
            LONG.replace("bdi_pre", "group").astype(
                {"variable": pd.CategoricalDtype(["group", *VISITS[1:]])}
            )
        ),
        [lambda: _lrt(LONG)],
    ),
    Case(
        "for each measurement in turn", lambda: _wide(LONG, value=["value"]), [lambda: _lrt(LONG)]
    ),
]


@each(CASES)
def test_the_remedy_gives_the_right_answer(case):
    check(case)


@pytest.mark.parametrize(
    "extra", [{"ASEQ": lambda x: x.groupby("id").cumcount()}, {"y": np.arange(760) / 7}]
)
def test_a_repeated_visit_is_averaged_and_no_number_is_said_to_tell_it_apart(extra):
    twice = pd.concat(
        [LONG.assign(value=LONG.value + shift) for shift in (-1, 1)], ignore_index=True
    )
    message = message_of(lambda: _wide(twice.assign(**extra)))
    assert "tells them apart" not in message
    by = ["id", "variable", "group"]
    assert f"long.groupby({by}, as_index=False, dropna=False, observed=True)['value']" in message
    averaged = twice.groupby(by, as_index=False, dropna=False, observed=True)["value"].mean()
    assert_close(_lrt(averaged), LRT)


def test_a_covariate_that_varies_is_cut_to_its_first_value_and_no_subject_is_split():
    long = LONG.assign(weight=LONG.value + 50)
    message = message_of(lambda: _wide(long, keep="weight"))
    assert "not supported" in message and "subject=" not in message
    assert "long['weight'] = long.groupby(['id'])['weight'].transform('first')" in message
    long["weight"] = long.groupby(["id"])["weight"].transform("first")
    wide = _wide(long, keep="weight")
    assert len(wide) == 100 and (wide["weight"] == TRIAL["bdi_pre"] + 50).all()


@pytest.mark.parametrize("observed", ["", None])
@pytest.mark.parametrize("also_repeated", [False, True])
def test_rows_carried_forward_are_refused_and_can_be_left_out(observed, also_repeated):
    carried = TRIAL[VISITS].ffill(axis=1).where(TRIAL[VISITS].isna() | also_repeated)
    derived = carried.assign(group=TRIAL.group).reset_index().melt(["id", "group"]).dropna()
    long = pd.concat([LONG.assign(DTYPE=observed), derived.assign(DTYPE="LOCF")])
    message = message_of(lambda: _wide(long))
    assert f"{len(derived)} rows have DTYPE 'LOCF'" in message
    assert "long[long['DTYPE'].isna() | (long['DTYPE'] == '')]" in message
    assert_close(_lrt(long[long["DTYPE"].isna() | (long["DTYPE"] == "")]), LRT)
    if not also_repeated:
        assert _wide(long.drop(columns="DTYPE")).notna().all(axis=None)


def test_two_columns_for_the_visit_are_combined():
    long = LONG.assign(test="bdi", month=LONG.variable.map(dict(zip(VISITS, "02358", strict=True))))
    message = message_of(lambda: _wide(long, time=["test", "month"]))
    assert "long['both'] = long[['test', 'month']].astype(str).agg(' '.join, axis=1)" in message
    long["both"] = long[["test", "month"]].astype(str).agg(" ".join, axis=1)
    assert_close(_wide(long, time="both").iloc[:, 1:], TRIAL[VISITS])


def test_an_ordered_categorical_settles_the_order():
    names = dict(zip(VISITS, ["in", "spring", "summer", "autumn", "out"], strict=True))
    long = LONG.assign(variable=LONG.variable.map(names))
    long = long.sort_values("variable")
    wide = _wide(long.astype({"variable": pd.CategoricalDtype(names.values(), ordered=True)}))
    assert wide.columns[1:].tolist() == list(names.values())


def test_with_the_group_in_subject_pandas_accepts_the_table():
    wide = _wide(WITHIN_ARMS, subject=["group", "id"])
    assert wide.reset_index().columns[:3].tolist() == ["group_key", "id", "group"]
    assert wide.groupby("group").size().sum() == 100


def test_the_callers_long_table_is_untouched():
    long = LONG.assign(variable=[name.encode() for name in LONG.variable]).set_index("id")
    before = long.copy()
    _wide(long)
    pd.testing.assert_frame_equal(long, before)


def test_rows_and_visits_with_no_value_do_not_block_the_test():
    blanks = pd.concat([LONG.head(3), LONG.tail(1).assign(variable=None)]).assign(value=np.nan)
    pd.testing.assert_frame_equal(_wide(pd.concat([LONG, blanks])), _wide(LONG))
    with pytest.warns(mc.DataWarning, match="'bdi_9m' have no values"):
        assert_close(_lrt(pd.concat([LONG, blanks.assign(variable="bdi_9m")])), LRT)


def test_subjects_whose_names_differ_only_in_case_are_two_if_they_share_a_visit():
    assert_close(_lrt(TEXT_IDS.replace({"p1": "aB3x", "p2": "Ab3x"})), LRT)
