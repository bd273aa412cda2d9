import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.support import (
    load,
)

NAMES = {"subject": "id", "time": "variable", "value": "value"}


def _visits(labels):
    long = pd.DataFrame({"id": 1, "variable": labels, "value": 1.0})
    return mc.to_wide(long, **NAMES).columns.tolist()


@pytest.mark.parametrize("name", ["btheb", "chickweight"])
def test_long_data_with_or_without_their_missing_rows_give_the_wide_table(name):
    wide = load(name)
    long = wide.reset_index().melt(["id", "group"]).sample(frac=1, random_state=0)
    for form in (long, long.dropna(), long.set_index(["id", "variable"])):
        found = mc.to_wide(form, group="group", **NAMES).sort_index()
        pd.testing.assert_frame_equal(found, wide, check_dtype=False)


@pytest.mark.parametrize(
    "order",
    [
        ["baseline", "week2", "week10"],
        ["pre", "post"],
        ["Week -2", "Week -1", "Week 3"],
        ["week-1", "week-2"],
        [-7, 0, 1.5, 10],
        ["-7", "0", "1.5", "10"],
        list(pd.to_datetime(["2020-02-01", "2020-10-01"])),
        ["2020-02-01", "2020-10-01", "2021-01-01"],
    ],
)
def test_visits_come_in_their_natural_order(order):
    assert _visits(order[::-1]) == order


@pytest.mark.parametrize(
    "labels",
    [
        ["Day 1", "post baseline"],
        ["1h", "pre-discharge"],
        ["10.2021", "1.2022"],
        ["15.02", "01.03"],
        ["Week 4", "Second baseline"],
        ["V1.2", "V1.10"],
        ["01/10/20", "02/09/20"],
    ],
)
def test_labels_with_no_clear_order_come_as_they_first_appear(labels):
    assert _visits(labels) == labels and _visits(labels[::-1]) == labels[::-1]


def test_make_monotone_refuses_an_empty_column_that_would_cut_every_row():
    with pytest.raises(mc.DataError, match="'notes' has no values"):
        mc.make_monotone(pd.DataFrame({"notes": None, "a": [1.5, 2]}))


def test_drop_out_aligns_a_labelled_retention():
    complete = load("apple").dropna()
    assert mc.drop_out(complete, {"worms": 0.5, "size": 1}).count().tolist() == [12, 6]


def test_a_categorical_sets_the_order():
    order = ["week2", "month3", "end"]
    assert _visits(pd.Categorical(order[::-1], order)) == order


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"variable": ["a", "a"]}, "Subject 1 has more than one row for visit 'a'"),
        ({"variable": ["a", "A "]}, "differ only"),
        ({"group": ["x", "y"]}, "more than one group"),
        ({"id": [1, None]}, "'id' is missing in rows 1"),
        ({"value": ["1", "high"]}, "'high'"),
    ],
)
def test_to_wide_refusals(change, message):
    long = pd.DataFrame({"id": 1, "group": "x", "variable": [1, 2], "value": 1.0} | change)
    with pytest.raises(mc.DataError, match=message):
        mc.to_wide(long, group="group", **NAMES)


def test_make_monotone_cuts_at_the_first_gap_and_says_what_it_cost():
    nan = np.nan
    gappy = np.array([[1, nan, 3], [nan, 2, 3], [1, 2, nan], [nan, nan, nan]])
    frame = pd.DataFrame(gappy).assign(group=list("abcd"))
    words = "removed 3 of 6 values, from 2 rows, and dropped 2"
    with pytest.warns(mc.DataWarning, match=words) as caught:
        cut, array = mc.make_monotone(frame), mc.make_monotone({"a": gappy})["a"]
    assert caught[0].filename == __file__
    np.testing.assert_array_equal(array, [[1, nan, nan], [1, 2, nan]])
    assert cut["group"].tolist() == ["a", "c"] and frame.iloc[0, 2] == gappy[0, 2] == 3
    pd.testing.assert_frame_equal(mc.make_monotone(cut), cut)


def test_opt_needs_make_monotone():
    with pytest.raises(mc.NotMonotoneError, match="make_monotone"):
        mc.two_sample(mc.datasets.load("opt"), "group")


@pytest.mark.parametrize("slope", [0, 3, -3])
def test_drop_out_keeps_the_share_asked_for_and_follows_the_slope(slope):
    values = np.random.default_rng(0).normal(50, 10, (4000, 3))
    seen = mc.drop_out(values, (1, 0.75, 0.5), slope=slope)
    assert mc.pattern(seen).design == mc.Design((3, 2, 1), (2000, 1000, 1000))
    np.testing.assert_array_equal(seen[~np.isnan(seen)], values[~np.isnan(seen)])
    z = (values[np.isnan(seen[:, 1]), 0].mean() - 50) / (10 / np.sqrt(1000))
    assert np.sign(z) * (abs(z) > 4) == np.sign(slope)


def test_drop_out_refusals():
    with pytest.raises(mc.DataError, match="complete"):
        mc.drop_out(load("apple"), (1, 0.5))
    with pytest.raises(mc.DataError, match="one number"):
        mc.drop_out(np.eye(2), (1, 0.5), slope=[1, 2])
    with pytest.raises(mc.DataError, match="one share for each"):
        mc.drop_out(load("iris"), (1, 0.5))


def test_categories_that_pandas_sorted_do_not_set_the_order():
    assert _visits(pd.Categorical(["week10", "week2"])) == ["week2", "week10"]


def test_the_slope_of_drop_out_is_in_standard_deviations():
    values = np.random.default_rng(0).standard_normal((200, 2))
    plain, scaled = (mc.drop_out(x * values, (1, 0.5), slope=1) for x in (1, 100))
    np.testing.assert_array_equal(np.isnan(plain), np.isnan(scaled))
