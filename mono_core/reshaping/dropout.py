"""Remove values: to make gappy data monotone, or to give complete data dropout."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array, Mask
from ..core.leaving import fill_quotas
from ..data import arguments, column_names, tables
from ..data.gate import checked_table
from ..data.guards import visit_order
from ..data.other_libraries import as_pandas
from ..data.tables import Columns, Data
from ..errors import DataError, warn
from ..nulls.runner import Seed, checked_seed
from ..plans.population import as_table
from ..plans.retention import shares
from ..text.docstrings import documented
from ..text.messages import listing, quote


class _Visits(NamedTuple):
    frame: pd.DataFrame  # the whole table
    columns: list[Hashable]  # the measurements, in the caller's order
    names: list[Hashable]  # the same, in time order
    values: Array  # subjects by visits, in time order


@documented
def make_monotone(
    data: Data, *, columns: Columns = None, check_values: bool = True, group: Hashable | None = None
) -> Data:
    """Cut each row at its first gap, so that the exact tests can be used.

    Cutting costs values, and can bias an analysis unless a gap depends only on the values before
    it (chapter 14). `mmrm` and `treatment_effect` need no cutting.

    Args:
        data: A table or a 2-D array with a row for each subject, or a dict or list of those.
        $numeric_visits
        $check_values
        group: A column of numeric group codes, which is then not taken for a measurement.

    Returns:
        A copy in the same form, without the rows that are left empty. A table of another library
        comes back as a DataFrame.

    Raises:
        DataError: If there is no numeric column, if an empty one would cut every row, or if
            values must be cut and the order of the visits is unknown.

    Warns:
        DataWarning: If anything was removed, to say how much.

    Example:
        >>> mc.make_monotone(np.array([[1, np.nan, 4], [2, 3, 5]])).tolist()
        [[1.0, nan, nan], [2.0, 3.0, 5.0]]
    """
    data = as_pandas(data)
    if tables.holds_samples(data):
        cut = partial(make_monotone, columns=columns, group=group, check_values=check_values)
        if isinstance(data, Mapping):
            return {label: cut(sample) for label, sample in data.items()}
        return [cut(sample) for sample in data]

    visits = _visits(data, columns, group, check_values=check_values)
    present = ~np.isnan(visits.values)
    _require_no_empty_column_before_the_last(present, visits.names)
    kept = np.logical_and.accumulate(present, axis=1)  # true up to each row's first gap
    lost = present & ~kept
    left_empty = ~kept[:, 0]
    if lost.any():
        seen = dict(zip(visits.names, present.sum(axis=0), strict=True))
        visit_order.require(visits.names, columns is not None, seen)
    if lost.any() or left_empty.any():
        warn(
            f"make_monotone removed {lost.sum():,} of {present.sum():,} values, from "
            f"{lost.any(axis=1).sum():,} rows, and dropped {left_empty.sum():,} rows left empty. "
            f"It took the columns in the order {listing(visits.names, most=12)}."
        )
    return _without(data, visits, lost)[~left_empty]


@documented
def drop_out(
    data: Data,
    retention: arguments.Vector,
    *,
    slope: float = 0,
    rng: Seed = 0,
    columns: Columns = None,
    check_values: bool = True,
) -> Data:
    """Give complete data artificial dropout, for teaching (chapter 1).

    At each visit a fixed number of subjects leave: those with the largest ``slope * z + noise``,
    where z is the previous value, standardised, and the noise is logistic. Since that fills a
    quota, the subjects are not quite independent. To find a test's level, use `simulate_trial`.

    Args:
        data: A table or a 2-D array with a row for each subject, and no missing value.
        retention: The share of all rows seen at each visit, such as ``(1, 0.9, 0.7)``.
        slope: Zero gives dropout completely at random. If it is positive, subjects with high
            values tend to leave.
        $rng
        $numeric_visits
        $check_values

    Returns:
        A copy, with NaN for the values that were removed.

    Raises:
        DataError: If the data are not complete, or ``retention`` does not fit the columns.

    Example:
        >>> mc.drop_out(mc.datasets.load("iris"), (1, 1, 0.8, 0.6)).count().tolist()
        [150, 150, 150, 120, 90]
    """
    data = as_pandas(data)
    if tables.holds_samples(data):
        raise DataError("drop_out takes one table. Call it on each sample in turn.")
    visits = _visits(data, columns, check_values=check_values)
    kept = _shares_in_time_order(retention, visits)
    if not np.isfinite(visits.values).all():
        raise DataError("drop_out needs complete, finite data. Use data.dropna() first.")
    if arguments.finite(slope, "slope").ndim:
        raise DataError("`slope` must be one number. For several groups, call drop_out on each.")
    lost = fill_quotas(np.random.default_rng(checked_seed(rng)), visits.values, kept, slope)
    return _without(data, visits, lost)


def _visits(
    data: Data, columns: Columns, group: Hashable | None = None, *, check_values: bool
) -> _Visits:
    """The measurements: the ``columns``, or else the numeric ones, but never ``group``."""
    frame = tables.as_frame(data)
    if group is None:  # the gate looks for piles and codes within each group
        text = frame.select_dtypes(exclude="number")
        group = next(filter(column_names.is_like_a_group, text.columns), None)
    if columns is not None:
        columns = [x for x in tables.select(frame.columns, columns, "columns") if x != group]
    table = checked_table(frame, group, columns, check_values=check_values, allow_empty=True)
    values = np.column_stack([table.values[name] for name in table.timeline])
    return _Visits(frame, list(table.values), table.timeline, values)


def _shares_in_time_order(retention: arguments.Vector, visits: _Visits) -> Array:
    """Without labels, the shares may follow the table's columns or time. Only one order falls."""
    table = as_table(retention, "retention")
    if tables.has_labels(table.columns) and tables.has_labels(visits.frame.columns):
        return shares(arguments.vector(retention, visits.names, "retention"))[0]
    if table.shape != (1, len(visits.names)):
        raise DataError(
            f"`retention` needs one share for each of the columns {listing(visits.names)}."
        )
    by_column = table.iloc[0]
    in_time = by_column.iloc[[visits.columns.index(name) for name in visits.names]]
    return shares((in_time if in_time.is_monotonic_decreasing else by_column).to_numpy())[0]


def _require_no_empty_column_before_the_last(present: Mask, names: list[Hashable]) -> None:
    has_values = present.sum(axis=0) > 0
    if (~has_values[:-1] & has_values[1:]).any():
        raise DataError(
            f"Column {quote(names[np.argmin(has_values)])} has no values, so every row would be "
            "cut there. Name the measurements with `columns=`."
        )


def _without(data: Data, visits: _Visits, lost: Mask) -> Data:
    """A copy of ``data``, as a table or as an array like it, without the values ``lost``."""
    result = visits.frame.copy()
    for j in np.flatnonzero(lost.any(axis=0)):
        result[visits.names[j]] = np.where(lost[:, j], np.nan, visits.values[:, j])
    return result if isinstance(data, pd.DataFrame | pd.Series) else result.to_numpy()
