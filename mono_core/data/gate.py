"""The one gate for a caller's table: what they state is obeyed, and what we guess is checked."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import DataError
from . import numbers, roles, tables, visits
from .guards import far_values, piles, repeated_rows, runs, stray_columns, visit_order
from .guards.glance import Glance
from .other_libraries import as_pandas
from .tables import Columns, Data, Group


class Admitted(NamedTuple):
    """A table, and what it means."""

    frame: pd.DataFrame  # the whole table
    values: dict[Hashable, Array]  # each measurement, in the caller's order
    timeline: list[Hashable]  # the measurements' names, in time order
    is_order_assumed: bool  # whether that is only the table's order: not stated, nor settled
    labels: pd.Series | None  # each row's group, if there are groups
    has_labels: bool  # whether the caller named the columns, as they cannot in an array


def admit(
    data: Data,
    group: Group,
    columns: Columns,
    *,
    check_values: bool,
    over_time: bool,
    needs_groups: bool = False,
    covariates: Mapping[str, Columns] | None = None,
    to_reshape: bool = False,
) -> Admitted:
    """Check a table, and warn of whatever in it looks like a mistake.

    A call is ``over_time`` if its answer depends on the order of the visits. ``covariates`` has
    the columns that are not measurements, by the argument that names them. A table that is only
    ``to_reshape`` may also have text columns, which are passed over, and empty ones.
    """
    data = as_pandas(data)
    frame, names, labels = roles.split(
        data, group, columns, needs_groups, covariates or {}, skip_text=to_reshape
    )
    if needs_groups and labels is None:
        raise DataError("There are no groups to compare. Pass `group`, or a dict of samples.")
    if not len(frame):
        raise DataError("The table has no rows. Check how it was read or filtered.")
    if labels is not None:
        labels = labels.set_axis(frame.index)
    is_frame = isinstance(data, pd.DataFrame)
    values = _as_floats(frame, names, is_frame)
    ends = {name: numbers.ends(column) for name, column in values.items()}
    if not to_reshape:
        for name in names:
            numbers.require_usable(name, values[name], ends[name], frame.index)

    # Is each row one subject?
    if is_frame or any(frame.index.names):
        repeated_rows.check_long_table(frame, values, labels)
    if labels is not None:
        repeated_rows.check_crossover(frame, values, labels, tables.holds_samples(data))

    # Which columns are visits, and in what order?
    has_labels = not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    is_guessed = columns is None
    settled = visits.time_order(names) if has_labels and is_guessed else None
    timeline = settled or names
    is_order_assumed = is_guessed and has_labels and not settled and len(names) > 1
    glance = Glance({name: values[name] for name in timeline})
    strays = []
    if is_guessed:
        groups_apart = labels if is_frame and not tables.is_name(group, frame.columns) else None
        strays = stray_columns.check(
            glance, groups_apart, has_labels=has_labels, over_time=over_time
        )
    if over_time and has_labels and not is_guessed:
        visit_order.check_stated(names)
    elif over_time and is_order_assumed and not strays:
        visit_order.check_unsettled(names)

    # Was each value measured? One cause gets one warning, and a stray column has had its own.
    kept = [name for name in timeline if name not in strays]
    if kept and check_values:
        glance = Glance({name: values[name] for name in kept}) if strays else glance
        explained = far_values.check(glance, ends)
        explained |= piles.check(glance, explained)
        runs.check(glance, explained)
    return Admitted(frame, values, timeline, is_order_assumed, labels, has_labels)


def _as_floats(frame: pd.DataFrame, names: list[Hashable], is_frame: bool) -> dict[Hashable, Array]:
    if not is_frame:
        block = frame.to_numpy()
        if block.dtype == np.float64:
            # Slicing the caller's array is far quicker than making a Series of each column.
            return {name: block[:, frame.columns.get_loc(name)] for name in names}
    return {name: numbers.as_floats(frame[name], name) for name in names}
