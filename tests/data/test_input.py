"""Every form that data may take, through every procedure."""

from decimal import Decimal
from enum import Enum
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.support import (
    assert_close,
    load,
    reference,
)

TRIAL = load("btheb")
VISITS = list(TRIAL.columns[1:])
FEW, GIVEN = {"draws": 99}, {"given": ["bdi_pre"]}
UNSTRUCTURED = {
    "mle": mc.mle,
    "two_sample": partial(mc.two_sample, **FEW),
    "k_sample": mc.k_sample,
    "compare": partial(mc.compare, **FEW),
    "submean.mle": partial(mc.submean.mle, **GIVEN),
    "submean.two_sample": partial(mc.submean.two_sample, **GIVEN, **FEW),
    "submean.k_sample": partial(mc.submean.k_sample, **GIVEN),
    "submean.compare": partial(mc.submean.compare, **GIVEN, **FEW),
    "mcar": partial(mc.checks.mcar, **FEW),
    "equal_covariances": mc.checks.equal_covariances,
    "one_sample": lambda data, group: mc.one_sample(data.drop(columns=group), 20, **FEW),
    "submean.one_sample": lambda data, group: mc.submean.one_sample(
        data.drop(columns=group), 20, **GIVEN, **FEW
    ),
}
ALL = UNSTRUCTURED | {
    "pattern": mc.pattern,
    "sphericity": mc.checks.sphericity,
    "intraclass.one_sample": lambda data, group: mc.intraclass.one_sample(data.drop(columns=group)),
    "intraclass.two_sample": mc.intraclass.two_sample,
    "intraclass.k_sample": mc.intraclass.k_sample,
    "intraclass.compare": partial(mc.intraclass.compare, **FEW),
}
every_procedure = pytest.mark.parametrize("procedure", ALL.values(), ids=ALL)
with_a_covariance = pytest.mark.parametrize("procedure", UNSTRUCTURED.values(), ids=UNSTRUCTURED)


def _retyped(change):
    return TRIAL.assign(**{name: change(TRIAL[name]) for name in VISITS})


def _with(row, column, value):
    changed = TRIAL.astype({column: object})
    changed.loc[row, column] = value
    return changed


@every_procedure
def test_types_and_row_order_do_not_change_the_report(procedure):
    forms = [
        TRIAL.sample(frac=1, random_state=0),
        _retyped(lambda column: column.astype("Int64")),
        _retyped(lambda column: column.astype("Float32")),
        _retyped(lambda column: column.astype("float32")),
        _retyped(lambda column: column.astype(object).where(column.notna(), None)),
        _retyped(
            lambda column: column.astype(object).map(lambda x: Decimal(x) if x == x else pd.NA)
        ),
        TRIAL.assign(group=TRIAL["group"].cat.add_categories("unused")),
        TRIAL.set_axis([7] * 100),
    ]
    assert {repr(procedure(form, "group")) for form in forms} == {repr(procedure(TRIAL, "group"))}


@every_procedure
def test_an_empty_row_is_left_out_and_counted(procedure):
    assert "2 more with no value" in " ".join(
        repr(procedure(TRIAL.reindex(range(1, 103)), "group")).split()
    )


@every_procedure
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (_with(4, "bdi_2m", "twelve"), "'bdi_2m' is not numeric: row 4 holds 'twelve'"),
        (_with(4, "bdi_2m", np.inf), "'bdi_2m' is infinite in rows 4"),
        (TRIAL.assign(bdi_9m=pd.Timestamp("2020-01-01")), "'bdi_9m' is not numeric"),
        (TRIAL.assign(bdi_9m=True), "'bdi_9m' is not numeric"),
        (TRIAL.assign(later=np.nan), "'later' has no values"),
        (TRIAL.rename(columns={"bdi_8m": "bdi_5m"}), "'bdi_5m' is repeated"),
        (TRIAL.iloc[:0], "no rows"),
    ],
)
def test_a_fault_is_named(procedure, data, message):
    with pytest.raises(mc.DataError, match=message):
        procedure(data, "group")


@pytest.mark.parametrize("name", sorted(set(ALL) - {"mcar"}))  # Little's test takes any pattern
def test_a_gap_is_named(name):
    with pytest.raises(
        mc.NotMonotoneError, match="rows 2 have 'bdi_5m' but not 'bdi_3m'.*make_mono"
    ):
        ALL[name](_with(2, "bdi_3m", np.nan), "group")


@with_a_covariance
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TRIAL.assign(bdi_1m=0.1), "'bdi_1m' is constant"),
        (TRIAL.assign(bdi_9m=(TRIAL["bdi_8m"] - TRIAL["bdi_pre"]) / 3), "'bdi_9m' is collinear"),
        (TRIAL.assign(bdi_2m=TRIAL["bdi_2m"] * 1e200), "'bdi_2m' is too large"),
        (TRIAL.assign(bdi_2m=TRIAL["bdi_2m"] * 1e-200), "'bdi_2m' is constant .or too small"),
        (TRIAL.iloc[:8], r"there are 5, and [67] are needed for 5 variables. The first [34] of"),
    ],
)
def test_a_singular_covariance_is_named(procedure, data, message):
    with pytest.raises(mc.DataError, match=message):
        procedure(data, "group")


def test_the_columns_that_a_refusal_offers_do_work():
    with pytest.raises(mc.DataError, match="The first 3 of.*'bdi_pre', 'bdi_2m', 'bdi_3m' with"):
        mc.mle(TRIAL.iloc[:8], "group")
    assert mc.mle(TRIAL.iloc[:8], "group", columns=VISITS[:3]).mean.shape == (2, 3)
    lacking = TRIAL.assign(bdi_8m=TRIAL["bdi_8m"].where(TRIAL["group"] == "TAU"))
    with pytest.raises(mc.DataError, match="group 'BtheB' has 0.*first 4"):
        mc.two_sample(lacking, "group")
    assert mc.pattern(lacking, "group").design.counts[1][0] == 0


def test_every_container_gives_the_same_answer():
    values, labels = TRIAL[VISITS].to_numpy(), TRIAL["group"].astype(str)
    a, b = (TRIAL.loc[labels == name, VISITS] for name in ("TAU", "BtheB"))
    masked = np.ma.masked_equal(np.nan_to_num(values, nan=-1).astype(int), -1)
    for arguments in [
        (values, labels.to_numpy()),
        (values, labels.tolist()),
        (values, labels),
        (values.tolist(), labels.tolist()),
        (masked, labels.to_numpy()),
        (list(masked), labels.to_numpy()),
        (values, labels.map(dict(Enum("Arm", "TAU BtheB").__members__))),
        (TRIAL, TRIAL["group"]),
        (TRIAL[VISITS], labels.sample(frac=1, random_state=0)),
        (TRIAL.set_index("group"), "group"),
        ({"TAU": a, "BtheB": b[VISITS[::-1]]},),
        ([a.to_numpy(), b.to_numpy().tolist()],),
    ]:
        assert_close(mc.k_sample(*arguments).statistic, reference("btheb")["lrt"])


@pytest.mark.parametrize("form", [np.array, pd.DataFrame])
def test_a_faulty_row_of_a_sample_is_named_with_its_sample(form):
    with pytest.raises(mc.DataError, match=r"rows \('b', 1\)"):
        mc.mle({"a": form(np.eye(2)), "b": form([[1, 2], [np.inf, 3]])})


@pytest.mark.parametrize(
    "labels", [pd.MultiIndex.from_product([["y"], range(6)]), pd.date_range("2020", periods=6)]
)
def test_columns_may_be_labelled_by_tuples_or_dates(labels):
    data, (group, baseline) = TRIAL.set_axis(labels, axis=1), labels[:2]
    result = mc.submean.k_sample(data, group, given=baseline)
    assert_close(result.statistic, reference("btheb")["given_first"]["lrt"])
    assert "last seen" in repr(result.pattern)
    assert mc.submean.mle(data, group, given={baseline}, mean=[23]).mean.iloc[0, 0] == 23
    assert mc.compare(data, group, **FEW).confidence_interval().shape == (5, 3)


def test_series_named_for_their_groups_are_samples_of_one_variable():
    samples = [rows.rename(name) for name, rows in TRIAL.groupby("group", observed=True)["bdi_pre"]]
    assert mc.two_sample(samples).pattern.design == mc.Design(1, [[48], [52]])


def test_groups_come_in_category_order_else_a_dicts_else_sorted():
    assert mc.pattern(TRIAL, "group").groups == ["TAU", "BtheB"]
    assert mc.pattern(TRIAL.astype({"group": str}), "group").groups == ["BtheB", "TAU"]
    assert mc.pattern({"z": np.eye(2), "a": np.eye(2)}).groups == ["z", "a"]
    assert mc.pattern(np.eye(3), [10, 9, 100]).groups == [9, 10, 100]


@pytest.mark.parametrize(
    ("label", "message"),
    [
        (None, "missing in rows 3"),
        (" ", "missing in rows 3"),
        ("tau", "differ only"),
        ("TAU ", "differ only"),
        ("TAU.", "differ only"),
        ("TAU\u200b", "differ only"),
        ("\ufeffTAU", "differ only"),
        ("nan", "missing in rows 3"),
    ],
)
def test_a_doubtful_group_label_is_refused(label, message):
    with pytest.raises(mc.DataError, match=message):
        mc.k_sample(_with(3, "group", label), "group")


def test_lookalike_labels_are_refused_as_categories_too_unless_they_are_vouched_for():
    genotypes = pd.Categorical(["AA", "Aa", "aa"])
    with pytest.raises(mc.DataError, match="'AA', 'Aa' differ only.*check_values=False"):
        mc.pattern(np.eye(3), genotypes)
    assert len(mc.pattern(np.eye(3), genotypes, check_values=False).groups) == 3


def test_labels_are_aligned_and_those_that_do_not_match_are_refused():
    data, mean = TRIAL[VISITS], pd.Series([24, 18, 16, 15, 13], VISITS)
    result = mc.one_sample(data, mean.tolist(), **FEW)
    for labelled in (mean[::-1], mean[::-1].to_dict()):
        assert mc.one_sample(data, labelled, **FEW).statistic == result.statistic
    weights = pd.DataFrame([[-1, 0, 0, 0, 1]], ["change"], VISITS)
    expected = result.estimate["bdi_8m"] - result.estimate["bdi_pre"]
    backward = weights.iloc[:, ::-1]
    for contrasts in (backward, backward.iloc[0], backward.to_dict("index"), [-1, 0, 0, 0, 1]):
        assert_close(result.confidence_interval(contrasts=contrasts)["estimate"], [expected])
    for call in (
        lambda: mc.one_sample(data, mean.rename({"bdi_8m": "bdi_9m"})),
        lambda: result.confidence_interval(contrasts=weights.iloc[:, 1:]),
        lambda: mc.two_sample({"a": data, "b": data.iloc[:, 1:]}),
        lambda: mc.two_sample(data, TRIAL["group"].set_axis(range(500, 600))),
    ):
        with pytest.raises(mc.DataError, match="not match|same columns"):
            call()
    for wrong in ([1, 2], [1, 2, 3, 4, np.nan], "zero"):
        with pytest.raises(mc.DataError, match="`mean`"):
            mc.one_sample(data, wrong)


@pytest.mark.parametrize(
    "numbers",
    [
        {"n": np.arange(100)[::-1]},
        {"patient_id": 7 * np.arange(100)},
        {"PatientID": np.arange(100) ** 2},
    ],
)
def test_a_row_number_is_refused_unless_it_is_asked_for(numbers):
    with pytest.raises(mc.DataError, match="looks like an identifier"):
        mc.mle(TRIAL.assign(**numbers).reindex(range(1, 102)), "group")
    mc.mle(TRIAL.assign(**numbers), "group", columns=[*numbers, *VISITS])


@every_procedure
def test_the_callers_data_seed_and_settings_are_untouched(procedure):
    data, settings, state = TRIAL.copy(), dict(plt.rcParams), np.random.get_state()  # noqa: NPY002
    result = procedure(data, "group")
    if hasattr(result, "plot"):
        plt.close(result.plot().figure)
    pd.testing.assert_frame_equal(data, TRIAL)
    np.testing.assert_equal(np.random.get_state(), state)  # noqa: NPY002
    assert dict(plt.rcParams) == settings
