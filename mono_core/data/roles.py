"""Which columns of a table are its groups, its covariates and its measurements."""

from collections.abc import Hashable, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.limits import MAX_VARIABLES, check_variables
from ..errors import DataError
from ..text.messages import listing, quote
from . import numbers, samples
from .other_libraries import as_column
from .tables import Columns, Data, Group, as_frame, holds_samples, how_to_combine, is_name, select


class Split(NamedTuple):
    """A table, and the roles of its columns."""

    frame: pd.DataFrame  # the whole table
    names: list[Hashable]  # of the measurements
    labels: pd.Series | None  # each row's group, if there are groups


def split(
    data: Data,
    group: Group,
    columns: Columns,
    needs_groups: bool,
    covariates: Mapping[str, Columns],
    skip_text: bool,
) -> Split:
    """One table with its roles, from any form of ``data``.

    With ``skip_text``, a column that is not numeric is no measurement unless it is named as one.
    """
    arguments = {**covariates, "columns": columns}
    labels = None
    if holds_samples(data, vectors_are_samples=needs_groups and group is None):
        if group is not None:
            raise DataError(
                "`data` is a dict or list of samples, which are the groups. Leave out "
                "`group`, or, if these are columns, pass pandas.DataFrame(data)."
            )
        frame, labels = samples.stack(data, {} if columns is None else arguments)
    else:
        frame = as_frame(data)
        if isinstance(group, pd.Series) and not isinstance(data, pd.DataFrame | pd.Series):
            group = group.array  # an array has no index to align with
        if group is not None:
            labels = _labels(frame, group)

    # For each column that has been claimed, the argument that claimed it.
    roles = dict.fromkeys(_column_of_groups(frame, group, labels), "group")
    for argument, wanted in arguments.items():
        for name in select(frame.columns, wanted, argument):
            if name in roles:
                role = "holds the groups" if roles[name] == "group" else f"is in `{roles[name]}`"
                raise DataError(f"{quote(name)} {role}. Take it out of `{argument}`.")
            roles[name] = argument

    if columns is None:
        names = [name for name in frame.columns if name not in roles]
        if skip_text:
            names = _numeric(frame, names)
    else:
        names = [name for name, role in roles.items() if role == "columns"]
    if not names:
        raise DataError("There is no column of measurements. Check `data` and `columns`.")
    check_variables(len(names))
    return Split(frame, names, labels)


def _numeric(frame: pd.DataFrame, names: list[Hashable]) -> list[Hashable]:
    numeric = (name for name in names if numbers.is_numeric(frame[name]))
    # Stop looking once past the limit, since a table on its side may have a million columns.
    found = list(islice(numeric, MAX_VARIABLES + 1))
    if len(found) > MAX_VARIABLES:
        check_variables(len(names))
    if not found:
        raise DataError("There are no numeric measurements. Check how the table was read.")
    return found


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
