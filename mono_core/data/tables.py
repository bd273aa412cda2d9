"""The forms that ``data`` may take, and the columns that an argument names."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable, is_list_like

from ..errors import DataError
from ..text.messages import listing
from .other_libraries import as_pandas

# These two are open to any library's types, which are recognised by what they can do.
Data = Any  # a table or a 2-D array, or a dict or list of those
Group = Any  # a column's name, a label for each row, or None
Columns = Sequence[Hashable] | str | None


def holds_samples(data: Data, vectors_are_samples: bool = False) -> bool:
    """Whether ``data`` is a dict or list of samples, and not one table.

    A list of vectors is usually a list of rows. But if a test needs groups and has no other source
    of them, the vectors are samples of one variable.
    """
    if not isinstance(data, list | tuple) or not data:
        return isinstance(data, Mapping)
    first = as_pandas(data[0])
    if isinstance(first, list | tuple):
        return bool(first) and isinstance(first[0], list | tuple | np.ndarray)
    least_dimensions = 1 if vectors_are_samples else 2
    return bool(getattr(first, "ndim", 0) >= least_dimensions)


def as_frame(data: Data) -> pd.DataFrame:
    """One table, without copying it where that can be helped."""
    data = as_pandas(data)
    if _holds_labelled_series(data):
        data = pd.DataFrame(list(data)).reset_index(drop=True)
    if isinstance(data, pd.Series):
        return data.to_frame()
    if not isinstance(data, pd.DataFrame):
        return pd.DataFrame(_as_array(data), copy=False)
    if not data.columns.is_unique:
        repeated = listing(data.columns[data.columns.duplicated()].unique())
        raise DataError(f"The column name {repeated} is repeated. Rename or drop the copy.")
    return data


def _as_array(data: Data) -> np.ndarray:
    """Rows of one length, in which a masked value is missing."""
    if isinstance(data, list | tuple) and any(map(np.ma.isMaskedArray, data)):
        data = [np.ma.asanyarray(row).tolist() for row in data]  # None where it is masked
    if isinstance(data, np.ma.MaskedArray):
        type_with_nan = float if data.dtype.kind in "iuf" else object
        data = np.ma.filled(data.astype(type_with_nan), np.nan)
    array = data if isinstance(data, np.ndarray) else np.array(data, dtype=object)
    # Rows of unequal lengths come out as a vector of lists.
    is_ragged = array.dtype == object and array.ndim == 1 and any(map(np.ndim, array[:1]))
    if array.ndim not in (1, 2) or is_ragged:
        raise DataError(
            "`data` must be a DataFrame, or a 2-D array with a row for each subject and NaN "
            "for each missing value. To read a file, use mc.read_table."
        )
    return array


def _holds_labelled_series(data: Data) -> bool:
    """Rows that are Series must be aligned by their labels, and not stacked by position."""
    if not isinstance(data, list | tuple) or not data:
        return False
    return all(isinstance(row, pd.Series) and row.index.dtype.kind == "O" for row in data)


def has_labels(axis: pd.Index) -> bool:
    """Whether the caller named the rows or columns, and pandas did not just number them."""
    return not isinstance(axis, pd.RangeIndex)


def how_to_combine(table: str, names: Sequence[Hashable]) -> str:
    """The remedy for several columns that were given where one is needed."""
    return (
        f"To combine {listing(names)}, make that column first: "
        f"{table}['both'] = {table}[{list(names)}].astype(str).agg(' '.join, axis=1)."
    )


def select(
    available: Sequence[Hashable], wanted: Any, argument: str, remedy: str = "Choose among those."
) -> list[Hashable]:
    """The columns that an argument names, each once."""
    if wanted is None:
        return []
    names = [wanted] if is_name(wanted, available) else list(wanted)
    known = set(available)
    unknown = [name for name in names if not (is_hashable(name) and name in known)]
    if unknown:
        raise DataError(
            f"`{argument}` names {listing(unknown)}, but the columns are "
            f"{listing(available, 12)}. {remedy}"
        )
    if len(set(names)) < len(names):
        raise DataError(f"`{argument}` names a column twice: {listing(names)}. Name each once.")
    return names


def is_name(value: object, columns: Sequence[Hashable]) -> bool:
    """One label, and not a list of them. A tuple may be either."""
    if isinstance(value, tuple):
        return is_hashable(value) and value in set(columns)
    return value is not None and not is_list_like(value)
