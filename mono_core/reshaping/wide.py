"""From a row for each measurement to a row for each subject."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.arrays import Integers
from ..data import groups, numbers, tables, visits
from ..errors import DataError, warn
from ..text.messages import listing, quote
from . import long_rows
from .long_rows import LongColumns


def to_wide(
    long: pd.DataFrame,
    *,
    subject: Hashable | list[Hashable],
    time: Hashable,
    value: Hashable,
    group: Hashable | None = None,
    keep: tables.Columns = (),
) -> pd.DataFrame:
    """Make a table with a row for each subject, from one with a row for each measurement.

    A missed visit may be a row with NaN, or no row. Visits come in category order, or else in
    their natural order ("baseline", "week2", "week10"). Labels that have none, such as months'
    names, come as they first appear, and an analysis that depends on their order then asks for
    ``columns``. The book's page "Reading files" has recipes for CDISC's ADaM tables, and for
    measurements taken on each subject's own days.

    Args:
        long: A DataFrame, or another table with named columns.
        subject: The column, or the list of columns, that identifies a subject.
        time: The column that names the visit. A repeated visit is refused, never averaged.
        value: The column that holds the measurement.
        group: The column that holds the groups, if there are any.
        keep: Other columns to carry over, such as covariates. Each must be constant within a
            subject, though it may be missing in some of their rows.

    Returns:
        A DataFrame indexed by subject, with ``group``, the columns in ``keep``, and a column for
        each visit. If one of those columns is in ``subject`` too, its level of the index gets
        the ending "_key".

    Raises:
        DataError: If a measurement lacks its subject or visit, a subject has a visit twice, a
            group or a kept column varies within a subject, or ADaM's DTYPE marks some rows as
            derived.

    Warns:
        DataWarning: If a visit has no values and is left out, or if the subjects seem to have
            their own times.

    Example:
        >>> long = pd.DataFrame({"id": [1, 1, 2], "visit": ["w10", "w2", "w2"], "y": [7, 9, 8]})
        >>> mc.to_wide(long, subject="id", time="visit", value="y").to_dict("index")
        {1: {'w2': 9.0, 'w10': 7.0}, 2: {'w2': 8.0, 'w10': nan}}
    """
    frame = _with_index_as_columns(tables.as_frame(long))
    names = _long_columns(frame.columns, subject, time, value, group, keep)
    for name in [*names.keys, *names.group, *names.keep]:
        frame[name] = groups.as_labels(frame[name])
    values = numbers.as_floats(frame[value], value)
    long_rows.check(frame[~np.isnan(values)], names)

    has_subject = frame[names.subject].notna().all(axis=1).to_numpy()
    frame, values = frame[has_subject], values[has_subject]
    measured = ~np.isnan(values)
    # Each long row's place in the wide table: first its row, and then its column.
    rows, subjects = frame.set_index(names.subject).index.factorize()
    order = _visits_in_order(frame[time].dropna(), frame[time][measured])
    columns = pd.Index(order).get_indexer(frame[time][measured])
    table = np.full((len(subjects), len(order)), np.nan)
    table[rows[measured], columns] = values[measured]

    carried = [*names.group, *names.keep]
    # pandas cannot reset an index that has the name of a column.
    level_names = [f"{name}_key" if name in carried else name for name in names.subject]
    wide = pd.DataFrame(table, subjects.set_names(level_names), order)
    for place, name in enumerate(carried):
        if name in order:
            raise DataError(f"A visit is called {quote(name)}, as a column is. Rename it.")
        _require_constant(frame[name], rows, subjects, names)
        wide.insert(place, name, frame[name].groupby(rows).first().array)
    return wide


def _with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """A copy, in which the named levels of the index can be chosen like any column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    copy = frame.reset_index(levels) if levels else frame.copy(deep=False)
    return copy.rename_axis([None] * copy.index.nlevels)


def _long_columns(
    columns: pd.Index,
    subject: Hashable | list[Hashable],
    time: Hashable,
    value: Hashable,
    group: Hashable | None,
    keep: tables.Columns,
) -> LongColumns:
    if isinstance(value, list):
        raise DataError("`value` must be one column. Call to_wide for each measurement in turn.")
    if isinstance(time, list):
        raise DataError(f"`time` must be one column. {tables.how_to_combine('long', time)}")
    who = tables.select(columns, subject, "subject")
    tables.select(columns, [*who, time, value], "subject, time or value")
    grouping = tables.select(columns, group, "group")
    kept = [name for name in tables.select(columns, keep, "keep") if name not in grouping]
    return LongColumns(who, time, value, grouping, kept)


def _require_constant(
    column: pd.Series, rows: Integers, subjects: pd.Index, names: LongColumns
) -> None:
    varies = column.groupby(rows).nunique().to_numpy() > 1
    if not varies.any():
        return
    who, name = listing(subjects[varies]), quote(column.name)
    if column.name in names.group:
        raise DataError(
            f"Subjects {who} are in more than one group. Correct column {name}; in a trial, give "
            "each subject the arm to which they were randomised."
        )
    raise DataError(
        f"Subjects {who} vary in {name}, and covariates that change over time are not supported. "
        "Leave it out of `keep`; or, with the rows in time order, take its first value: "
        f"long[{name}] = long.groupby({names.subject})[{name}].transform('first')."
    )


def _visits_in_order(times: pd.Series, attended: pd.Series) -> list[Hashable]:
    """The visits that have values. ``attended`` is the ``times`` of the rows that have one."""
    counts = {visit: count for visit, count in attended.value_counts().items() if count}
    if not counts:
        raise DataError("No row has a value. Check `value`, and how the table was read.")
    empty = [visit for visit in times.unique() if visit not in counts]
    if empty:
        warn(f"The visits {listing(empty)} have no values, and are left out.")
    if _has_chosen_order(times):
        return [visit for visit in times.cat.categories if visit in counts]

    as_they_come = [visit for visit in times.unique() if visit in counts]
    if not any(isinstance(visit, str) for visit in counts):
        return sorted(counts)
    # Text such as "28.1" and "14.2" may be dates, and so is not sorted as numbers.
    if all(re.search(r"\d[.,]\d", str(visit)) for visit in counts):
        return visits.time_order(as_they_come) or as_they_come
    return visits.natural_order(as_they_come) or as_they_come


def _has_chosen_order(times: pd.Series) -> bool:
    """Unordered categories in alphabetical order are pandas' choice, and not the user's."""
    if times.dtype != "category":
        return False
    return bool(times.cat.ordered or not times.cat.categories.is_monotonic_increasing)
