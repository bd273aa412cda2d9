"""What each column's cells mean: numbers, booleans, dates, labels or identifiers."""

from datetime import date

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import warn
from ..text.messages import listing, quote
from . import codes, labels, numerals
from .cell_values import NUMBER, WORD, is_number, label
from .options import Options
from .sheet import Column

_BOOLEANS = {"True": True, "TRUE": True, "true": True}
_BOOLEANS |= {"False": False, "FALSE": False, "false": False}
# More distinct percentages than this are measurements, even if they repeat.
_MOST_DOSES = 5
# With no more distinct cells than this, a word is a label like the rest, as in 1, 2, 3, control.
_FEW_CELLS = 4


def convert(columns: list[Column], separator: str | None, options: Options) -> pd.DataFrame:
    """The table, indexed by line."""
    options.require_columns([column.name for column in columns])
    values = {}
    numeric = []  # these wait until the decimal mark is found, from all of them together
    mixed = []  # text among numbers
    for column in columns:
        name, missing = column.name, options.codes_for(column.name)
        if name == options.index_name:
            values[name] = labels.identifiers(column, options)
            continue
        coded = codes.blank_out(column, missing)
        if name in options.text:
            values[name] = labels.as_labels(column, missing)
        elif _holds_numbers(coded):
            numeric.append(coded)
        elif _holds_percentages(coded):
            numeric.append(_without_percent_signs(coded))
        elif _holds_booleans(coded):
            values[name] = _as_booleans(coded)
        elif _holds_dates(coded):
            values[name] = _as_dates(coded)
        elif _has_text_among_numbers(coded):
            mixed.append(coded)
            values[name] = labels.as_labels(coded, missing, among_numbers=True)
        else:
            values[name] = labels.as_labels(column, missing)
    _warn_of_text_among_numbers(mixed, options)

    marks = numerals.find_marks(numeric, separator, options)
    originals = {column.name: column for column in columns}
    for column in numeric:
        name = column.name
        numbers = numerals.as_floats(column, marks[name]) if name in marks else None
        missing = options.codes_for(name)
        if numbers is None or _holds_long_identifiers(column, numbers, missing):
            values[name] = labels.as_labels(originals[name], missing, among_numbers=True)
        else:
            values[name] = codes.apply(numbers, name, options)
    table = pd.DataFrame({name: values[name] for name in originals}, copy=False)
    return table.set_axis(columns[0].lines)


def _holds_numbers(column: Column) -> bool:
    return WORD not in column.kinds


def _holds_long_identifiers(column: Column, values: Array, missing: set[str]) -> bool:
    """Whole numbers that are too long for a float must keep every digit: 9007199254740993."""
    if not (abs(values) >= codes.EXACT_WHOLE_LIMIT).any():
        return False
    cells = [cell for cell in column.of_kind(NUMBER) if label(cell) not in missing]
    if not all(isinstance(cell, str) for cell in cells):
        return False  # a workbook holds them as floats already
    digits = [cell.translate(codes.PLAIN).lstrip("+-") for cell in cells]
    if not all(text.isdigit() for text in digits):
        return False
    return any(float(text) >= codes.EXACT_WHOLE_LIMIT for text in digits)


def _holds_percentages(column: Column) -> bool:
    """Cells such as ``29%``. But a few that each repeat are doses, which name groups."""
    words = column.of_kind(WORD)
    if NUMBER in column.kinds or not all(map(_is_percentage, words)):
        return False
    return len(words) > min(_MOST_DOSES, np.count_nonzero(column.holds(WORD)) / 2)


def _is_percentage(cell: object) -> bool:
    return isinstance(cell, str) and cell.endswith("%") and is_number(cell[:-1].strip())


def _without_percent_signs(column: Column) -> Column:
    cells, is_percentage = column.cells.copy(), column.kinds == WORD
    cells[is_percentage] = [cell[:-1].strip() for cell in cells[is_percentage]]
    return column._replace(cells=cells, kinds=np.where(is_percentage, NUMBER, column.kinds))


def _holds_booleans(column: Column) -> bool:
    """``True`` and ``False`` as Python, R or a spreadsheet writes them."""
    return NUMBER not in column.kinds and all(cell in _BOOLEANS for cell in column.of_kind(WORD))


def _as_booleans(column: Column) -> pd.Series:
    distinct = pd.array([_BOOLEANS.get(cell) for cell in column.cells], dtype="boolean")
    values = pd.Series(distinct[column.places])
    return values if values.hasnans else values.astype(bool)


def _holds_dates(column: Column) -> bool:
    """Cells that a workbook stores as dates. Text is never guessed to be one: 01/02/2024."""
    words = column.of_kind(WORD)
    return NUMBER not in column.kinds and all(isinstance(cell, date) for cell in words)


def _as_dates(column: Column) -> pd.Series:
    is_date = column.kinds == WORD
    distinct = np.full(len(is_date), "NaT", dtype="datetime64[us]")
    distinct[is_date] = column.cells[is_date]
    return pd.Series(distinct[column.places])


def _has_text_among_numbers(column: Column) -> bool:
    """Mostly numbers, as in ``12, 15, <5``; or just one word, however common, among several."""
    numbers = np.count_nonzero(column.holds(NUMBER))
    words = np.count_nonzero(column.holds(WORD))
    one_code = len(column.of_kind(WORD)) == 1 and len(column.cells) > _FEW_CELLS
    only_errors = all(map(labels.is_error, column.of_kind(WORD)))
    return bool(numbers > words or (numbers > 0 and (one_code or only_errors)))


def _warn_of_text_among_numbers(columns: list[Column], options: Options) -> None:
    """One message for all such columns, since a stray row or a code tends to touch many."""
    if not columns:
        return
    names = [column.name for column in columns]
    first = columns[0]
    record = np.argmax(first.holds(WORD))
    example = f"line {first.lines[record]} has {label(first.cells[first.places[record]])!r}"

    words = {column.name: list(map(label, column.of_kind(WORD))) for column in columns}
    lines = {line for column in columns for line in column.lines[column.holds(WORD)].tolist()}
    remedies = [f"If they are labels, say so with text={[*options.text, *names]}."]
    if any(isinstance(cell, date) for column in columns for cell in column.of_kind(WORD)):
        remedies.append("If a date should be a number, set its cell format to General, and save.")
    if len(set().union(*words.values())) <= codes.MOST_QUOTED:
        remedies.append(f"If the text means missing, pass {codes.also_missing(words, options)}.")
    if len(lines) <= codes.MOST_QUOTED:
        remedies.append(f"If those rows are not subjects, pass {options.also_skipping(lines)}.")
    subject = f"column {quote(names[0])} is" if len(names) == 1 else "they are"
    warn(
        f"There is text among the numbers of {listing(names)}: {example}. So {subject} kept as "
        f"text, which cannot be analysed as measurements. {' '.join(remedies)}"
    )
