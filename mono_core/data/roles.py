"""Which columns of a table are its groups, its covariates and its measurements."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import DataError
from ..text.messages import argument as argument_to_paste
from ..text.messages import listing, quote
from . import numbers, samples, visits
from .column_names import is_like_a_group, is_like_an_identifier
from .other_libraries import as_column, as_pandas
from .tables import Columns, Data, Group, as_frame, holds_samples, how_to_combine, is_name, select

# Text hardly repeats if more than this share of it is distinct, as names and notes are.
_MOST_DISTINCT = 0.75


class Split(NamedTuple):
    """A table, and the roles of its columns."""

    frame: pd.DataFrame  # the whole table
    own_index: pd.Index  # the caller's, without the level that stacking samples adds
    values: dict[Hashable, Array]  # each measurement, in the caller's order
    used: list[Hashable]  # the names of the groups and the covariates
    passed_over: list[Hashable]  # with `columns` unset, the others that are not numeric
    labels: pd.Series | None  # each row's group, if there are groups
    are_labels_apart: bool  # whether they came beside a DataFrame, and not in it


def split(
    data: Data,
    group: Group,
    columns: Columns,
    needs_groups: bool,
    covariates: Mapping[str, Columns],
) -> Split:
    """One table with its roles, from any form of ``data``."""
    data = as_pandas(data)
    arguments = {**covariates, "columns": columns}
    labels = None
    if holds_samples(data, vectors_are_samples=needs_groups and group is None):
        if group is not None:
            raise DataError(
                "`data` is a dict or list of samples, which are the groups. Leave out "
                "`group`, or, if these are columns, pass pandas.DataFrame(data)."
            )
        frame, own_index, labels = samples.stack(data, {} if columns is None else arguments)
    else:
        frame = as_frame(data)
        own_index = frame.index
        if isinstance(group, pd.Series) and not isinstance(data, pd.DataFrame | pd.Series):
            group = group.array  # an array has no index to align with
        if group is not None:
            labels = _labels(frame, group)
    if needs_groups and labels is None:
        raise DataError("There are no groups to compare. Pass `group`, or a dict of samples.")
    if not len(frame):
        raise DataError("The table has no rows. Check how it was read or filtered.")

    # For each column that has been claimed, the argument that claimed it.
    roles = dict.fromkeys(_column_of_groups(frame, group, labels), "group")
    are_labels_apart = isinstance(data, pd.DataFrame) and not is_name(group, frame.columns)
    for argument, wanted in arguments.items():
        for name in select(frame.columns, wanted, argument):
            if name in roles:
                role = "holds the groups" if roles[name] == "group" else f"is in `{roles[name]}`"
                raise DataError(f"{quote(name)} {role}. Take it out of `{argument}`.")
            roles[name] = argument

    used = [name for name, role in roles.items() if role != "columns"]
    names = [name for name, role in roles.items() if role == "columns"]
    if columns is None:
        names = [name for name in frame.columns.tolist() if name not in roles]
    if not names:
        raise DataError("There is no column of measurements. Check `data` and `columns`.")
    values = numbers.columns_as_floats(frame, names, skip_text=columns is None)
    passed_over = [name for name in names if name not in values]
    if labels is None:
        _require_no_unused_groups(passed_over)
    return Split(frame, own_index, values, used, passed_over, labels, are_labels_apart)


def require_no_doubtful_text(
    frame: pd.DataFrame, passed_over: list[Hashable], names: list[Hashable]
) -> None:
    """Text is passed over, unless it may be a measurement or may mark a long table."""
    family = visits.family([*names, *passed_over]) if passed_over else []
    for name in passed_over:
        column = frame[name]
        is_a_visit = name in family and len(family) > 1
        has_numerals = numbers.has_numerals(column) and not is_like_an_identifier(name)
        if is_a_visit or has_numerals or not names:
            raise numbers.not_numeric(column, name)
        # In a long table, the subjects or the visits are at least the root of the rows in number.
        if len(frame) ** 0.5 <= column.nunique() <= _MOST_DISTINCT * column.count():
            raise DataError(
                f"Column {quote(name)} repeats its labels as the subjects or the visits of a long "
                "table do. If the rows are visits, use mc.to_wide. If each row is a subject, name "
                f"the measurements: {argument_to_paste('columns', names)}."
            )


def _require_no_unused_groups(passed_over: list[Hashable]) -> None:
    for name in filter(is_like_a_group, passed_over):
        raise DataError(
            f"Column {quote(name)} is not numeric, and seems to hold groups. To tell them apart, "
            "pass it as `group`. To take all the rows as one sample, drop it, or name the "
            "measurements with `columns=`."
        )


def _column_of_groups(
    frame: pd.DataFrame, group: Group, labels: pd.Series | None
) -> list[Hashable]:
    """The column that ``group`` names, or that it is, as in ``group=data["arm"]``; if any."""
    if is_name(group, frame.columns):
        return [group]
    if isinstance(group, pd.Series) and group.name in list(frame.columns):
        return [group.name] if frame[group.name].equals(labels) else []
    return []


def _labels(frame: pd.DataFrame, group: Group) -> pd.Series:
    """Each row's group: from a column, from a level of the index, or as the caller lists them."""
    if is_name(group, frame.columns):
        if group in frame.index.names and group not in frame.columns:
            return pd.Series(frame.index.get_level_values(group))
        [name] = select(frame.columns, group, "group")
        return frame[name]
    if _names_columns(group, frame):
        remedy = how_to_combine("data", group) if len(group) > 1 else f"Pass {group[0]!r} alone."
        raise DataError(f"`group` must be one column, and not a list of them. {remedy}")
    if _is_a_second_sample(group, frame):
        raise DataError(
            "`group` is for the groups' labels, but it seems to be a second sample. Pass the "
            "samples together, as in two_sample([A, B])."
        )
    if isinstance(group, pd.Series):
        return _aligned(group, frame.index)

    group = as_column(group)
    if isinstance(group, np.ma.MaskedArray):
        group = group.tolist()  # None where it is masked
    if np.ndim(group) != 1 or len(group) != len(frame):
        raise DataError(
            f"`group` must be a column's name, or one label for each of the {len(frame):,} "
            f"rows, but its shape is {np.shape(group)}."
        )
    return pd.Series(group)


def _is_a_second_sample(group: Group, frame: pd.DataFrame) -> bool:
    """As SciPy's tests take it: a table like the first, or a column of measurements."""
    if np.ndim(group) == 2:
        return bool(np.shape(group)[1] == frame.shape[1])
    if np.ndim(group) != 1 or frame.shape[1] > 1:
        return False
    values = pd.Series(list(group))
    return numbers.is_numeric(values) and values.nunique() > max(len(values) / 2, 2)


def _names_columns(group: Group, frame: pd.DataFrame) -> bool:
    """Whether it is a short list of columns' names, and not a label for each row."""
    if not isinstance(group, list | tuple) or len(group) in (0, len(frame)):
        return False
    return all(isinstance(name, str) and name in frame.columns for name in group)


def _aligned(labels: pd.Series, rows: pd.Index) -> pd.Series:
    if labels.index.equals(rows):
        return labels
    lacking = rows[~rows.isin(labels.index)]
    repeated = labels.index[labels.index.duplicated()]
    if len(lacking) or len(repeated):
        fault = f"lacks {listing(lacking)}" if len(lacking) else f"repeats {listing(repeated)}"
        raise DataError(
            f"The index of `group` does not match the rows of `data`: it {fault}. Correct its "
            "labels, or make the groups a column of `data`."
        )
    return labels.reindex(rows)
