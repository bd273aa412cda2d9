"""One column of a user's table as float64, with NaN for what is missing."""

import re
from collections.abc import Hashable
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import MAX_MAGNITUDE, MAX_VARIABLES, check_variables
from ..errors import DataError
from ..text.messages import listing, quote

_NUMBER_KINDS = "iuf"  # NumPy's letters for integers, unsigned integers and floats
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d+:\d\d:\d\d")
_WRITTEN_NUMBER = re.compile(r"[-+−–]?[\d.,'’\s]*\d\s*%?")  # 1,5 or 1 200 or 29%


def is_numeric(column: pd.Series) -> bool:
    """Whether every value is a number, of whatever type. Categories are labels."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    return column.dtype.kind in _NUMBER_KINDS or all(map(_is_number, column.dropna()))


def as_floats(column: pd.Series, name: Hashable) -> Array:
    """The column's values; a view of them, where they are float64 already."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in _NUMBER_KINDS:
        return np.asarray(column.to_numpy(), dtype=float)
    if not is_numeric(column):
        raise not_numeric(column, name)
    if column.dtype.kind in _NUMBER_KINDS:  # one of pandas' own types, which may hold pd.NA
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    values = np.full(len(column), np.nan)
    present = column.notna().to_numpy()
    try:
        values[present] = [float(value) for value in column[present]]
    except OverflowError:
        raise DataError(f"Column {quote(name)} holds too large a number. Rescale it.") from None
    return values


def not_numeric(column: pd.Series, name: Hashable) -> DataError:
    return DataError(
        f"Column {quote(name)} is not numeric: {_first_offender(column)}. Name the "
        "measurements with `columns=`, or pass it as `group` if it holds the groups. "
        f"{how_to_convert(column)}".strip()
    )


def columns_as_floats(
    frame: pd.DataFrame, names: list[Hashable], skip_text: bool
) -> dict[Hashable, Array]:
    """The named columns. With ``skip_text``, those that are not numeric are left out."""
    if isinstance(frame.columns, pd.RangeIndex):
        block = frame.to_numpy()
        if block.dtype == np.float64:  # slicing an array is far quicker than making Series of it
            check_variables(len(names))
            return {name: block[:, frame.columns.get_loc(name)] for name in names}
    values = {}
    for name in names:
        column = frame[name]
        if not skip_text or is_numeric(column):
            values[name] = as_floats(column, name)
        if len(values) > MAX_VARIABLES:  # a table on its side may have a million columns
            check_variables(len(names))
    return values


def has_numerals(column: pd.Series) -> bool:
    """Whether some of its text, or of its mixed values, can be read as a number."""
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    return any(_WRITTEN_NUMBER.fullmatch(str(value)) for value in column.dropna().unique())


def ends(values: Array) -> tuple[float, float]:
    """The least and the greatest value, passing over NaN."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def require_usable(
    name: Hashable, values: Array, own_ends: tuple[float, float], rows: pd.Index
) -> None:
    """Refuse a column that is empty, or whose squares could overflow."""
    low, high = own_ends
    if np.isnan(low):
        raise DataError(f"Column {quote(name)} has no values. Leave it out with `columns=`.")
    largest = max(-low, high)
    if largest >= MAX_MAGNITUDE:
        fault = "infinite" if np.isinf(largest) else "too large to square safely"
        where = listing(rows[abs(values) >= MAX_MAGNITUDE])
        raise DataError(
            f"Column {quote(name)} is {fault} in rows {where}. Correct or rescale those values, "
            "or set them to NaN if they are missing."
        )


def how_to_convert(column: pd.Series) -> str:
    """The way from a column that is not numeric to its numbers, if there is one."""
    present = column.dropna()
    if any(_DATE_OR_TIME.match(str(value)) for value in present):
        return (
            "If it holds measurements from a workbook, their cell format shows them as dates or "
            "times: set it to General, and save the workbook again."
        )
    n_numerals = pd.to_numeric(present.astype(str), errors="coerce").count()
    if n_numerals == len(present):
        return "If it holds measurements, convert it with pandas.to_numeric."
    if n_numerals:
        return (
            "If it holds measurements, correct its text, or make that missing (read_table has "
            "`missing`), and convert it with pandas.to_numeric."
        )
    if column.dtype == "category":
        return "If its labels stand for scores in a statistical file, read it with labels=False."
    return ""


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _first_offender(column: pd.Series) -> str:
    present = column.dropna()
    # In a column of numerals read as text, the one that is no numeral is the cause.
    is_numeral = pd.to_numeric(present.astype(str), errors="coerce").notna().to_numpy()
    unparsed = present[~is_numeral]
    words = unparsed.loc[[not _WRITTEN_NUMBER.fullmatch(str(value)) for value in unparsed]]
    for suspects in (words, unparsed, present):
        for row, value in suspects.items():
            if not _is_number(value):
                return f"row {quote(row)} holds {quote(value)}"
    return "it is categorical"
