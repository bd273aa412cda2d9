"""Every public call that takes a table, against every guard."""

import inspect
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.project.test_docstrings import FUNCTIONS
from tests.support import load

CLEAN = load("btheb")
VISITS = list(CLEAN.columns[1:])
FEW = {"draws": 19}
GIVEN = {"given": "bdi_pre"}


def _one_group(call, *arguments, **options):
    return lambda data, **more: call(data.drop(columns="group"), *arguments, **options, **more)


def _by_group(call, **options):
    return lambda data, **more: call(data, group="group", **options, **more)


def _drop_out(data, **more):
    n_columns = len(more.get("columns", data.select_dtypes("number").columns))
    return mc.drop_out(data.dropna(), np.linspace(1, 0.5, n_columns), **more)


CALLS = {
    "pattern": _by_group(mc.pattern),
    "attendance": _by_group(mc.attendance),
    "mle": _by_group(mc.mle),
    "submean.mle": _by_group(mc.submean.mle, **GIVEN),
    "step_down": _by_group(mc.step_down),
    "mmrm": _by_group(mc.mmrm),
    "treatment_effect": _by_group(mc.treatment_effect, control="TAU"),
    "make_monotone": _by_group(mc.make_monotone),
    "drop_out": _drop_out,
    "one_sample": _one_group(mc.one_sample, 15, **FEW),
    "two_sample": _by_group(mc.two_sample, **FEW),
    "k_sample": _by_group(mc.k_sample),
    "compare": _by_group(mc.compare, **FEW),
    "submean.one_sample": _one_group(mc.submean.one_sample, 15, **GIVEN, **FEW),
    "submean.two_sample": _by_group(mc.submean.two_sample, **GIVEN, **FEW),
    "submean.k_sample": _by_group(mc.submean.k_sample, **GIVEN),
    "submean.compare": _by_group(mc.submean.compare, **GIVEN, **FEW),
    "intraclass.one_sample": _one_group(mc.intraclass.one_sample),
    "intraclass.two_sample": _by_group(mc.intraclass.two_sample),
    "intraclass.k_sample": _by_group(mc.intraclass.k_sample),
    "intraclass.compare": _by_group(mc.intraclass.compare, **FEW),
    "checks.mcar": _by_group(mc.checks.mcar, **FEW),
    "checks.equal_covariances": _by_group(mc.checks.equal_covariances),
    "checks.sphericity": _by_group(mc.checks.sphericity),
}


def _filled(values):
    """All but a few rows are filled, so that there is still dropout to test."""
    return CLEAN.assign(**values[VISITS].mask((CLEAN.index < 12)[:, None] & CLEAN[VISITS].isna()))


RNG = np.random.default_rng(0)
AGE = RNG.integers(18, 70, 100)
UNTIMED = CLEAN.rename(
    columns=dict(zip(VISITS[1:], ["spring", "summer", "fall", "winter"], strict=True))
)
COLUMNS = {
    "'age' is not labelled like": CLEAN.assign(age=AGE),
    "'id' looks like an identifier": CLEAN.reset_index()[["group", "id", *VISITS]],
    "'site' looks like codes": CLEAN.assign(site=RNG.integers(101, 108, 100)),
    "have several rows": pd.concat([CLEAN, CLEAN]),
}
VALUES = {
    "has 666 in": _filled(CLEAN[VISITS].fillna(666)),
    "has 0 in": _filled(CLEAN[VISITS].fillna(0)),
    "has 15 in": _filled(CLEAN[VISITS].fillna(15)),
    "one value repeats to the end": _filled(CLEAN[VISITS].ffill(axis=1)),
    "Row 'Total' is named": CLEAN.rename({99: "Total"}),
}


def test_no_call_that_takes_a_table_is_missing_here():
    takes_a_table = {
        x for x, call in FUNCTIONS.items() if "data" in inspect.signature(call).parameters
    }
    assert takes_a_table == set(CALLS)


def _assert_same(result, expected):
    if isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(result[expected.columns], expected)
    else:
        assert repr(result) == repr(expected)


@pytest.mark.parametrize("name", CALLS)
def test_text_that_is_no_measurement_is_passed_over(name):
    notes = {"sex": RNG.choice(["F", "M"], 100), "name": [f"P{i}" for i in range(100)]}
    data = CLEAN.assign(**notes, seen=pd.Timestamp("2020"), consent=True)
    _assert_same(CALLS[name](data), CALLS[name](CLEAN))


@pytest.mark.parametrize("words", COLUMNS | VALUES)
@pytest.mark.parametrize("name", CALLS)
def test_every_call_refuses_every_fault(name, words):
    with pytest.raises(mc.DataError, match=words):
        CALLS[name]((COLUMNS | VALUES)[words])


@pytest.mark.parametrize("name", CALLS)
def test_check_values_lets_the_values_through_and_nothing_else(name):
    with warnings.catch_warnings(action="ignore", category=mc.DataWarning):  # a model's cautions
        assert all(CALLS[name](data, check_values=False) is not None for data in VALUES.values())
    for words, data in COLUMNS.items():
        with pytest.raises(mc.DataError, match=words):
            CALLS[name](data, check_values=False)


@pytest.mark.parametrize("name", sorted(set(CALLS) - {"drop_out"}))
def test_a_complete_column_after_losses_is_refused_whatever_the_labels(name):
    with pytest.raises(mc.DataError, match="'age' is complete, after columns"):
        CALLS[name](UNTIMED.assign(age=AGE))


@pytest.mark.parametrize("place", [1, 3, 6])
@pytest.mark.parametrize("name", CALLS)
def test_the_columns_that_a_refusal_offers_give_the_clean_tables_result(name, place):
    data = CLEAN.iloc[:, [0, 1, 5, 3, 4, 2]]
    data.insert(place, "age", AGE)
    with pytest.raises(mc.DataError, match=re.escape(f"columns={VISITS}")):
        CALLS[name](data)
    _assert_same(CALLS[name](data, columns=VISITS), CALLS[name](CLEAN))
