"""The remedies for a table that cannot be analysed as it stands."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mono_core as mc
from tests.remedies.following import (
    FIRST_ARM,
    LRT,
    TRIAL,
    VISITS,
    Case,
    check,
    each,
    lrt,
    message_of,
)
from tests.support import assert_close, load, reference

ARMS = {arm: rows[VISITS] for arm, rows in TRIAL.groupby("group")}
FLAGGED = TRIAL.assign(bdi_2m=TRIAL.bdi_2m.map("{:g}".format).replace("nan", "n.d."))
CODED = TRIAL.fillna({"bdi_8m": 999})
SLOPPY = TRIAL.assign(group=TRIAL.group.astype(str).mask(TRIAL.index == 1, "tau "))
STRAY = pd.concat([TRIAL, TRIAL.tail(1).set_axis([101]).assign(group=np.nan)])
THIRD = pd.concat([TRIAL, pd.DataFrame({"group": ["C"], "bdi_pre": [20]}, [101])])
EMPTY_ARM = THIRD.assign(bdi_pre=THIRD.bdi_pre.drop(101))
TWICE = pd.concat([TRIAL, TRIAL[["bdi_2m"]]], axis=1)
HALVES = TRIAL.assign(a=TRIAL.group.str[:2], b=TRIAL.group.str[2:])[[*VISITS, "a", "b"]]
NUMBERED = TRIAL.assign(group=TRIAL.group.cat.codes)
DOSED = TRIAL[VISITS].assign(dose=np.where(TRIAL.group == "TAU", 0, TRIAL.index % 7 + 10))
OTHER_ORDER = TRIAL.group.rename({7: 700})


def _only_visits(data):
    return lrt(data, columns=VISITS)


def _with_extra_column(words, **column):
    data = TRIAL.assign(**column)
    return Case(words, lambda: lrt(data), [lambda: _only_visits(data)])


def _combined(data):
    data = data.copy()
    remedy = "data['both'] = data[['a', 'b']].astype(str).agg(' '.join, axis=1)"
    assert remedy in message_of(lambda: lrt(data, ["a", "b"]))
    data["both"] = data[["a", "b"]].astype(str).agg(" ".join, axis=1)
    return lrt(data, "both", columns=VISITS)


CASES = [
    _with_extra_column("not numeric.*Name the measurements", ward="7"),
    _with_extra_column("has no values. Leave it out", note=np.nan),
    _with_extra_column(
        "is constant.*Leave it out", bdi_1m=np.where(TRIAL.bdi_2m.isna(), np.nan, 1)
    ),
    _with_extra_column("is collinear.*Leave it out", bdi_1m=TRIAL.bdi_2m - TRIAL.bdi_pre),
    _with_extra_column("like codes.*Name the measurements", site=TRIAL.index % 4),
    Case(
        "identifier, which belongs in the index",
        lambda: lrt(TRIAL.reset_index()),
        [
            lambda: lrt(TRIAL.reset_index().set_index("id")),
            lambda: _only_visits(TRIAL.reset_index()),
        ],
    ),
    Case("codes, such as those of a `group`", lambda: mc.mle(NUMBERED), [lambda: lrt(NUMBERED)]),
    Case("pass it as `group`", lambda: mc.mle(TRIAL), [lambda: lrt(TRIAL)]),
    Case(
        "'dose' seems to be what the groups were made from",
        lambda: lrt(DOSED, DOSED.dose > 0),
        [lambda: lrt(DOSED, DOSED.dose > 0, columns=VISITS)],
    ),
    Case(
        "measurements, convert it with pandas.to_numeric",
        lambda: lrt(TRIAL.astype({"bdi_pre": str})),
        [lambda: lrt(TRIAL.assign(bdi_pre=pd.to_numeric(TRIAL.bdi_pre.astype(str))))],
    ),
    Case(
        "holds 'n.d.'.*make that missing .read_table has `missing`",
        lambda: lrt(FLAGGED),
        [
            lambda: lrt(FLAGGED.assign(bdi_2m=pd.to_numeric(FLAGGED.bdi_2m.replace("n.d.", None)))),
            lambda: lrt(mc.read_table(io.StringIO(FLAGGED.to_csv()), index="id", missing="n.d.")),
        ],
    ),
    Case(
        r"data.replace\({'bdi_8m': 999}, np.nan\)",
        lambda: lrt(CODED),
        [lambda: lrt(CODED.replace({"bdi_8m": 999}, np.nan))],
    ),
    Case(
        "infinite.*set them to NaN",
        lambda: lrt(CODED.replace(999, np.inf)),
        [lambda: lrt(CODED.replace(999, np.inf).replace(np.inf, np.nan))],
    ),
    Case(
        "too large to square.*rescale",
        lambda: lrt(TRIAL.assign(bdi_2m=TRIAL.bdi_2m * 1e60)),
        [lambda: lrt(TRIAL.assign(bdi_2m=TRIAL.bdi_2m * 1e60 / 1e50))],
    ),
    Case(
        "too large a number. Rescale",
        lambda: lrt(TRIAL.assign(bdi_pre=TRIAL.bdi_pre.astype(object) * 10**400)),
        [lambda: lrt(TRIAL.assign(bdi_pre=TRIAL.bdi_pre.astype(object) * 10**400 // 10**399))],
    ),
    Case(
        r"Make them one, as by data.replace\('tau ', 'TAU'\)",
        lambda: lrt(SLOPPY),
        [
            lambda: lrt(SLOPPY.replace("tau ", "TAU")),
        ],
    ),
    Case("label is missing.*drop those rows", lambda: lrt(STRAY), [lambda: lrt(STRAY.drop(101))]),
    Case(
        "has no values. Drop its rows", lambda: lrt(EMPTY_ARM), [lambda: lrt(EMPTY_ARM.drop(101))]
    ),
    Case("group 'C' has 0.*Drop it", lambda: lrt(THIRD), [lambda: lrt(THIRD.drop(101))]),
    Case(
        "group 'C' has 0.*choose with `columns=` the first 1",
        lambda: lrt(THIRD),
        [lambda: mc.k_sample(THIRD, "group", columns=["bdi_pre"]).pvalue],
        stats.f_oneway(*(rows for _, rows in THIRD.groupby("group")["bdi_pre"])).pvalue,
    ),
    Case("Rename or drop the copy", lambda: lrt(TWICE), [lambda: lrt(TWICE.iloc[:, :-1])]),
    Case("Choose among those", lambda: lrt(TRIAL, "arm"), [lambda: lrt(TRIAL, "group")]),
    Case("Name each once", lambda: lrt(TRIAL, columns=VISITS * 2), [lambda: _only_visits(TRIAL)]),
    Case(
        "Take it out of `columns`",
        lambda: lrt(TRIAL, columns=["group", *VISITS]),
        [lambda: _only_visits(TRIAL)],
    ),
    Case("To combine 'a', 'b'", lambda: lrt(HALVES, ["a", "b"]), [lambda: _combined(HALVES)]),
    Case("Pass 'group' alone", lambda: lrt(TRIAL, ["group"]), [lambda: lrt(TRIAL, "group")]),
    Case(
        "one label for each of the 100 rows",
        lambda: lrt(TRIAL[VISITS], ["a", "b"]),
        [lambda: lrt(TRIAL[VISITS], list(TRIAL.group))],
    ),
    Case(
        "Correct its labels, or make the groups a column",
        lambda: lrt(TRIAL[VISITS], OTHER_ORDER),
        [lambda: lrt(TRIAL[VISITS], OTHER_ORDER.rename({700: 7}))],
    ),
    Case("Pass `group`, or a dict", lambda: lrt(TRIAL[VISITS], None), [lambda: lrt(ARMS, None)]),
    Case("Leave out `group`", lambda: lrt(ARMS), [lambda: lrt(ARMS, None)]),
    Case(
        r"pass pandas.DataFrame\(data\)",
        lambda: lrt(TRIAL.to_dict("list")),
        [lambda: lrt(pd.DataFrame(TRIAL.to_dict("list")))],
    ),
    Case(
        "is empty. Leave it out",
        lambda: lrt(ARMS | {"C": FIRST_ARM[:0]}, None),
        [lambda: lrt(ARMS, None)],
    ),
    Case(
        "Give them all the same columns",
        lambda: lrt(ARMS | {"TAU": ARMS["TAU"].add_prefix("x")}, None),
        [lambda: lrt(ARMS | {"TAU": ARMS["TAU"].add_prefix("x").set_axis(VISITS, axis=1)}, None)],
    ),
    Case("Give one for each group", lambda: lrt({}, None), [lambda: lrt(ARMS, None)]),
    Case(
        "Give every sample a label",
        lambda: lrt(dict(zip(["a", None], ARMS.values(), strict=True)), None),
        [lambda: lrt(dict(zip("ab", ARMS.values(), strict=True)), None)],
    ),
    Case(
        "To read a file, use mc.read_table",
        lambda: lrt("btheb.csv"),
        [lambda: lrt(mc.read_table(io.StringIO(TRIAL.to_csv()), index="id"))],
    ),
    Case(
        "check that each row is a subject",
        lambda: mc.mle(np.tile(TRIAL.bdi_pre, (1, 6))),
        [lambda: mc.mle(np.tile(TRIAL.bdi_pre, (1, 6)).T).mean],
        TRIAL.bdi_pre.mean(),
    ),
    Case(
        "Check that these are labels.*or merge some",
        lambda: mc.pattern(np.tile(TRIAL.bdi_pre, 3), np.arange(300).astype(str)),
        [lambda: mc.pattern(np.tile(TRIAL.bdi_pre, 3), np.arange(300) // 100).design.n_groups],
        3,
    ),
]


@each(CASES)
def test_the_remedy_gives_the_right_answer(case):
    check(case)


def test_two_samples_passed_as_in_scipy_are_shown_the_list():
    a, b = ARMS.values()
    for pair in ((a, b), (a.to_numpy(), b.to_numpy()), (a.bdi_pre, list(b.bdi_pre[:48]))):
        assert "two_sample([A, B])" in message_of(lambda pair=pair: mc.two_sample(*pair))
    expected = stats.ttest_ind(a.bdi_pre, b.bdi_pre).pvalue
    assert_close(mc.two_sample([a.bdi_pre, b.bdi_pre]).pvalue, expected)


def test_gaps_can_be_cut_or_modelled():
    trial, expected = mc.datasets.load("opt"), reference("opt")
    assert "mc.mmrm uses every value" in message_of(lambda: lrt(trial))
    assert mc.mmrm(trial, "group").counts.sum(axis=None) == trial.iloc[:, 1:].count().sum()
    with pytest.warns(mc.DataWarning, match="make_monotone removed"):
        assert_close(lrt(mc.make_monotone(trial)), expected["lrt"])


def test_as_many_leading_columns_work_as_the_refusal_says():
    few = load("chickweight").query("group == 'diet2'").drop(columns="group")
    assert "The first 9 of the columns would work" in message_of(lambda: mc.mle(few))
    assert_close(mc.mle(few, columns=few.columns[:9]).mean.iloc[0], few.iloc[:, :9].mean())
    assert "Too few complete rows" in message_of(lambda: mc.mle(few, columns=few.columns[:10]))


def test_dropout_can_be_made_or_cut_as_the_messages_say():
    complete, shares = TRIAL.dropna(), (1, 1, 1, 0.75, 0.5)
    for words, fault in {
        "data.dropna()": lambda: mc.drop_out(TRIAL, shares),
        "each sample in turn": lambda: mc.drop_out(ARMS, shares),
        "one share for each": lambda: mc.drop_out(complete, shares[1:]),
        "call drop_out on each": lambda: mc.drop_out(complete, shares, slope=[1, 2]),
        "such as (1, 0.9, 0.7)": lambda: mc.drop_out(complete, shares[::-1]),
    }.items():
        assert words in message_of(fault)
    assert mc.drop_out(complete, shares, slope=1).count().tolist() == [52, 52, 52, 52, 39, 26]
    noted = TRIAL.assign(note=np.nan)[["note", *TRIAL]]
    assert "Name the measurements" in message_of(lambda: mc.make_monotone(noted))
    assert _only_visits(mc.make_monotone(noted, columns=VISITS)) == pytest.approx(LRT)
