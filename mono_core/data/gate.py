"""The one gate for a caller's table: it is converted once, and then it is checked."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.validation import require_switches
from . import groups, numbers, roles, visits
from .guards import (
    carried_forward,
    identifiers,
    missing_codes,
    piles,
    stray_columns,
    summary_rows,
)
from .guards.measurements import Measurements
from .tables import Columns, Data, Group


class CheckedTable(NamedTuple):
    """A table, and what it means."""

    frame: pd.DataFrame  # the whole table
    values: dict[Hashable, Array]  # each measurement, in the caller's order
    timeline: list[Hashable]  # their names in time order, if the labels settle it
    groups: groups.Coded


def checked_table(
    data: Data,
    group: Group,
    columns: Columns,
    *,
    check_values: bool,
    needs_groups: bool = False,
    covariates: Mapping[str, Columns] | None = None,
    allow_empty: bool = False,
) -> CheckedTable:
    """Refuse a table that cannot be analysed, or that does not hold what its owner thinks.

    ``covariates`` has the columns that are not measurements, by the argument that names them.
    With ``allow_empty``, a measurement may have no values.
    """
    require_switches(check_values=check_values)
    split = roles.split(data, group, columns, needs_groups, covariates or {})
    frame, values, names = split.frame, split.values, list(split.values)
    coded = groups.encode(split.labels, len(frame), check_values)

    # Is each row one subject?
    identifiers.check(frame, split.own_index, coded.codes, split.used)
    roles.require_no_doubtful_text(frame, split.passed_over, names)

    ends = {name: numbers.ends(values[name]) for name in names}
    for name in names:
        if not (allow_empty and np.isnan(ends[name][0])):
            numbers.require_usable(name, values[name], ends[name], frame.index)
    timeline = names if columns is not None else visits.time_order(names) or names
    filled = {name: values[name] for name in timeline if not np.isnan(ends[name][0])}
    table = Measurements(filled, ends, coded.codes)

    # A row of totals comes first, since it spoils what the other guards look for.
    if check_values:
        summary_rows.check_names(frame, split.own_index)
        summary_rows.check(table, frame.index)

    # Is each column a measurement?
    if columns is None:
        has_names = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
        stray_columns.check(table, split.labels if split.are_labels_apart else None, has_names)

    # Was each value measured?
    if check_values:
        missing_codes.check(table)
        piles.check(table, coded.names)
        carried_forward.check(table)
    return CheckedTable(frame, values, timeline, coded)
