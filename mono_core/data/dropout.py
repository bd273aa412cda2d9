"""Remove values: to make gappy data monotone, or to give complete data dropout."""

from collections.abc import Hashable, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from ..core.design import Array
from ..core.limits import MAX_VARIABLES, check_variables
from ..errors import DataError, listing, quote, warn
from . import arguments, numbers, population, tables


def make_monotone(data: tables.Data, *, columns: tables.Columns = None) -> Any:
    """Cut each row at its first gap, and drop the rows left empty.

    This loses values, and a `DataWarning` says how many. It is harmless for validity when
    gaps arise completely at random, or depend only on values before them.

    Parameters
    ----------
    data : DataFrame, array, or a dict or list of samples
        It is left as it is.
    columns : list, optional
        The measurements, in time order. By default, the numeric columns as they stand;
        name them if an identifier or a group code is numeric too.

    Returns
    -------
    A copy of ``data``, with its other columns kept.

    Examples
    --------
    >>> gappy = pd.DataFrame({"a": [1, 2], "b": [np.nan, 3], "c": [4, 5]})
    >>> mc.make_monotone(gappy)
       a    b    c
    0  1  NaN  NaN
    1  2  3.0  5.0
    """
    if isinstance(data, Mapping):
        return {name: make_monotone(sample, columns=columns) for name, sample in data.items()}
    if tables.holds_samples(data):
        return [make_monotone(sample, columns=columns) for sample in data]
    frame, names, values = _measurements(data, columns)
    present = ~np.isnan(values)
    has_values = present.sum(axis=0) > 0
    if (has_values[1:] > has_values[:-1]).any():
        raise DataError(
            f"Column {quote(names[np.argmin(has_values)])} has no values, so every row would be "
            "cut there. Name the measurements with `columns=`."
        )
    kept = np.logical_and.accumulate(present, axis=1)
    lost, empty = present & ~kept, ~kept[:, 0]
    if lost.any() or empty.any():
        warn(
            f"make_monotone removed {lost.sum():,} of {present.sum():,} values, from "
            f"{lost.any(axis=1).sum():,} rows, and dropped {empty.sum():,} rows left empty. "
            f"It took the columns in the order {listing(names, 12)}."
        )
    return _without(data, frame, names, values, lost)[~empty]


def drop_out(
    data: tables.Data,
    retention: ArrayLike,
    *,
    slope: float = 0,
    rng: int | Generator | None = 0,
    columns: tables.Columns = None,
) -> Any:
    """Give complete data artificial dropout, for teaching and for simulation.

    At each visit, those who leave are the subjects with the largest
    ``slope * z + noise``, where z is the previous value, standardised, and the noise is
    logistic. The number who stay is ``retention`` times the rows, rounded, over the
    whole table.

    Parameters
    ----------
    data : DataFrame or array
        Complete data. It is left as it is.
    retention : sequence of float
        The share of subjects seen at each visit, such as ``(1, 0.9, 0.7)``.
    slope : float
        Zero gives dropout completely at random. Otherwise it is at random: with a positive
        slope, subjects with high values tend to leave.
    rng : int or Generator
        The seed.
    columns : list, optional
        The measurements, in time order. By default, the numeric columns.

    Examples
    --------
    >>> iris = mc.datasets.load("iris")
    >>> mc.drop_out(iris, (1, 1, 0.8, 0.6)).count().tolist()
    [150, 150, 150, 120, 90]
    """
    if tables.holds_samples(data):
        raise DataError("drop_out takes one table. Call it on each sample in turn.")
    frame, names, values = _measurements(data, columns)
    shares = population.retention(
        retention, frame[names].columns if isinstance(retention, Mapping | pd.Series) else None
    )
    if shares.shape != (1, len(names)):
        raise DataError(f"`retention` needs one share for each of the columns {listing(names)}.")
    if not np.isfinite(values).all():
        raise DataError("drop_out needs complete, finite data. Use data.dropna() first.")
    if arguments.finite(slope, "slope").ndim:
        raise DataError("`slope` must be one number. For several groups, call drop_out on each.")

    generator = np.random.default_rng(rng)
    staying, lost = np.arange(len(values)), np.ones(values.shape, dtype=bool)
    for j, share in enumerate(shares[0]):
        urge = generator.logistic(size=len(staying))
        if j and (spread := values[:, j - 1].std()):
            urge += slope * values[staying, j - 1] / spread
        staying = staying[np.argsort(urge)[: int(share * len(values) + 0.5)]]
        lost[staying, j] = False
    return _without(data, frame, names, values, lost)


def _measurements(
    data: tables.Data, columns: tables.Columns
) -> tuple[pd.DataFrame, list[Hashable], Array]:
    frame = tables.as_frame(data)
    if columns is None:
        numeric = (name for name, column in frame.items() if numbers.is_numeric(column))
        columns = list(islice(numeric, MAX_VARIABLES + 1))
        if len(columns) > MAX_VARIABLES:
            check_variables(frame.shape[1])
    names = tables.select(frame.columns, columns, "columns")
    if not names or not len(frame):
        raise DataError("There are no numeric measurements. Check how the table was read.")
    check_variables(len(names))
    return frame, names, np.column_stack([numbers.as_floats(frame[name], name) for name in names])


def _without(
    data: tables.Data,
    frame: pd.DataFrame,
    names: list[Hashable],
    values: Array,
    lost: NDArray[np.bool_],
) -> Any:
    result = frame.copy()
    for j in np.flatnonzero(lost.any(axis=0)):
        result[names[j]] = np.where(lost[:, j], np.nan, values[:, j])
    return result if isinstance(data, pd.DataFrame | pd.Series) else result.to_numpy()
