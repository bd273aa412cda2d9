"""Any table with named columns keeps its names."""

from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import mono_core as mc
from tests.support import assert_close, load

TRIAL = load("btheb").reset_index(drop=True)
VISITS = list(TRIAL.columns[1:])


class _Bare:
    """A table that can do no more than give a column by its name."""

    def __init__(self, frame):
        self.columns, self._frame = list(frame), frame

    def __getitem__(self, name):
        return self._frame[name].tolist()


FORMS = {
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "arrow batch": pa.RecordBatch.from_pandas,
    "structured": lambda frame: frame.to_records(index=False),
    "dicts": lambda frame: frame.to_dict("records"),
    "named tuples": lambda frame: [namedtuple("Row", frame)(*row) for row in frame.to_numpy()],
    "bare": _Bare,
}


@pytest.mark.parametrize("convert", FORMS.values(), ids=FORMS)
def test_samples_with_their_columns_in_different_orders_are_aligned(convert):
    first, second = (rows.reset_index(drop=True) for _, rows in TRIAL.groupby("group"))
    samples = [convert(first[VISITS]), convert(second[VISITS[::-1]])]
    for data in (samples, dict(enumerate(samples))):
        result = mc.two_sample(data, method="chi2")
        assert result.statistic == pytest.approx(6.488671)
        assert result.estimate.index.tolist() == VISITS


@pytest.mark.parametrize("convert", FORMS.values(), ids=FORMS)
def test_columns_are_chosen_by_name_in_every_call(convert):
    table, options = convert(TRIAL), {"covariates": "bdi_pre", "control": "TAU"}
    expected = mc.mmrm(TRIAL, "group", **options).effects()
    assert_close(mc.mmrm(table, "group", **options).effects(), expected)
    assert mc.make_monotone(table).columns.tolist() == TRIAL.columns.tolist()
    long = convert(TRIAL.reset_index().melt(["index", "group"]))
    wide = mc.to_wide(long, subject="index", time="variable", value="value", group="group")
    assert_close(wide[VISITS], TRIAL[VISITS])


def test_rows_that_are_series_are_aligned_by_their_labels():
    rows = [row[::-1] if i % 2 else row for i, row in TRIAL[VISITS].iterrows()]
    assert_close(mc.mle(rows).mean, mc.mle(TRIAL[VISITS]).mean)


@pytest.mark.parametrize("convert", [pl.from_pandas, pa.Table.from_pandas])
def test_means_contrasts_and_covariances_keep_their_names_too(convert):
    apple, backwards = load("apple"), convert(pd.DataFrame({"worms": [45], "size": [15]}))
    result = mc.one_sample(apple, backwards, draws=99)
    assert_close(result.estimate, mc.one_sample(apple, [15, 45], draws=99).estimate)
    interval = result.confidence_interval(contrasts=backwards)
    assert_close(interval["estimate"], result.estimate @ [15, 45])
    cov = convert(pd.DataFrame(np.eye(2), columns=["worms", "size"]))
    assert mc.Design(2, 3).sample(backwards, cov).columns.tolist() == ["worms", "size"]


def test_a_polars_enum_orders_the_groups_and_a_lazy_query_must_be_run():
    table = pl.from_pandas(TRIAL[VISITS])
    labels = pl.Series(TRIAL["group"].tolist(), dtype=pl.Enum(["TAU", "BtheB"]))
    assert mc.pattern(table, labels).groups == ["TAU", "BtheB"]
    with pytest.raises(mc.DataError, match=r"data.collect\(\)"):
        mc.pattern(table.lazy())
    assert mc.pattern(table.lazy().collect()).design.n_rows == 100
