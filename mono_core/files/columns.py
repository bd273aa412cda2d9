"""What each column's cells mean: numbers, booleans, dates, labels or identifiers."""

import re
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..errors import DataError, warn
from ..text.messages import listing
from . import numerals
from .cell_values import Cell, is_blank, is_number, label
from .options import Options
from .sheet import Column

_BOOLEANS = {"True": True, "TRUE": True, "true": True}
_BOOLEANS |= {"False": False, "FALSE": False, "false": False}
_SPREADSHEET_ERROR = re.compile(r"#N/A|#NAME\?|#(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!")
_WHOLE_NUMBERS = re.compile(
    r"""
    (?:
        (?: 0 | -? [1-9] [0-9]{0,17} )      # with no leading zero, and short enough for 64 bits
        (?: \.0+ )?                         # a spreadsheet may add ".0"
        \n
    )++
    """,
    re.VERBOSE,
)
# From here on, a float cannot hold every whole number.
_EXACT_LIMIT = 2**53
# A message spells out an argument with up to this many values.
_MOST_QUOTED = 20


def as_table(columns: list[Column], separator: str | None, options: Options) -> pd.DataFrame:
    """The table. A column that is in doubt is kept as text, with a warning."""
    options.require_columns([column.name for column in columns])
    table: dict[str, Any] = {}
    numeric = []  # these wait until the decimal mark is found, from all of them together
    mixed = []
    for column in columns:
        name = column.name
        if name == options.index_name:
            table[name] = as_identifiers(column, options)
            continue
        if column.is_digits and name not in options.text:
            table[name] = _spread_numbers(column, np.array(column.cells, dtype=float), options)
            continue
        values = _without_blanks(column, options.codes(name))
        words = [cell for cell in values.cells if cell != "" and not is_number(cell)]
        has_numbers = len(words) + values.cells.count("") < len(values.cells)
        if name in options.text:
            table[name] = as_labels(column, options.codes(name))
        elif not words:
            table[name] = None  # to keep its place
            numeric.append(values)
        elif not has_numbers and all(word in _BOOLEANS for word in words):
            flags = pd.array([_BOOLEANS.get(label(cell)) for cell in values.cells], "boolean")
            table[name] = flags[column.places] if "" in values.cells else values.spread(flags) == 1
        elif not has_numbers and all(isinstance(word, datetime) for word in words):
            dates = np.array([cell or "NaT" for cell in values.cells], "datetime64[us]")
            table[name] = column.spread(dates)
        elif has_numbers and _is_meant_as_numbers(values, words):
            table[name] = _as_text(values)
            mixed.append(values)
        else:
            table[name] = as_labels(column, options.codes(name))
    _warn_of_text_among_numbers(mixed, options)
    table |= _as_numbers(numeric, separator, options)
    return pd.DataFrame(table)


def as_labels(column: Column, codes: set[str]) -> Any:
    """The column as text. Among labels NA is not missing, since it may be the name of a group."""
    texts = map(label, column.cells)
    kept = ["" if x in codes or _SPREADSHEET_ERROR.fullmatch(x) else x for x in texts]
    return _as_text(column._replace(cells=list(kept)))


def as_identifiers(column: Column, options: Options) -> Any:
    """Whole numbers if they all are, and otherwise text, so that 007 stays 007."""
    texts = list(map(str if column.is_digits else label, column.cells))
    if "" in texts or "#N/A" in texts:
        absent = column.lines[column.spread([text in ("", "#N/A") for text in texts])].tolist()
        raise DataError(
            f"Line {absent[0]} has no {column.name!r}. For a summary or a header's second row, "
            f"pass {options.also_skipping(absent)}; or leave out `index`."
        )
    one_to_a_line = "\n".join(texts) + "\n"
    if _WHOLE_NUMBERS.fullmatch(one_to_a_line):
        digits = texts if column.is_digits else [text.partition(".")[0] for text in texts]
        values = pd.Series(column.spread(np.array(digits, dtype=np.int64)))
    else:
        values = pd.Series(_as_text(column))
    if not pd.Index(values).is_unique:
        raise DataError(
            f"{column.name!r} is {listing(values[values.duplicated()][:1])} in several rows. Skip "
            "the copies; or, if each row is a visit, leave out `index` and use mc.to_wide."
        )
    return values


def narrowed(values: Array) -> Any:
    """As integers, if they are all whole."""
    are_whole = (values == values.round()).all() and (abs(values) < _EXACT_LIMIT).all()
    return values.astype(np.int64) if are_whole else values


def _without_blanks(column: Column, codes: set[str]) -> Column:
    """With an empty cell in place of each mark or code for a missing value."""
    cells = ["" if is_blank(cell) or label(cell) in codes else cell for cell in column.cells]
    return column._replace(cells=cells)


def _as_text(column: Column) -> Any:
    texts = np.array([label(cell) or None for cell in column.cells], dtype=object)
    return column.spread(texts)


def _as_numbers(columns: list[Column], separator: str | None, options: Options) -> dict[str, Any]:
    written = {
        x.name: [cell for cell in x.cells if isinstance(cell, str) and cell] for x in columns
    }
    if options.decimal:
        style = numerals.Style(options.decimal, has_thousands=True, is_given=True)
    else:
        style = numerals.find_style(written.values(), separator)

    table = {}
    doubts = {}
    for column in columns:
        name = column.name
        doubt = numerals.doubt(written[name], style, separator) or _mixes_percentages(column)
        if doubt:
            doubts[name] = doubt
            table[name] = _as_text(column)
            continue
        mark = style.mark or "."
        values = np.array([np.nan if x == "" else numerals.parse(x, mark) for x in column.cells])
        table[name] = _spread_numbers(column, values, options)
    if doubts:
        name, doubt = next(iter(doubts.items()))
        warn(
            f"Kept as text: {listing(doubts)}. In {name!r}, {doubt} For labels, pass "
            f"text={[*options.text, *doubts]}."
        )
    return table


def _mixes_percentages(column: Column) -> str | None:
    """Beside 29%, the number 0.25 may be a share or a percentage."""
    signs = {isinstance(cell, str) and cell[-1] == "%" for cell in column.cells if cell != ""}
    return "only some numbers have a % sign. Write them alike." if len(signs) > 1 else None


def _spread_numbers(column: Column, values: Array, options: Options) -> Any:
    """The column, from the ``values`` of its distinct cells, and without the caller's codes."""
    is_code = np.isin(values, options.numeric_codes(column.name))
    values[is_code] = np.nan
    # A whole number that is too long for a float keeps every digit: 9007199254740993.
    long = [column.cells[place] for place in np.flatnonzero(abs(values) >= _EXACT_LIMIT)]
    if any(isinstance(cell, str) and cell.lstrip("+-").isdigit() for cell in long):
        return np.where(column.spread(is_code), None, _as_text(column))
    return column.spread(narrowed(values))


def _is_word(column: Column) -> Any:
    """For each record, whether its cell is a word."""
    return column.spread([cell != "" and not is_number(cell) for cell in column.cells])


def _is_meant_as_numbers(column: Column, words: list[Cell]) -> bool:
    """Mostly numbers, as in ``12, 15, <5``; or numbers and just one word, however common."""
    n_numbers = column.spread(list(map(is_number, column.cells))).sum()
    return bool(n_numbers > _is_word(column).sum()) or len(words) == 1


def _warn_of_text_among_numbers(columns: list[Column], options: Options) -> None:
    """One message for all such columns, since a stray row or a code tends to touch many."""
    if not columns:
        return
    words = {}
    lines = set()
    for column in columns:
        is_word = _is_word(column)
        words[column.name] = [label(column.cells[x]) for x in pd.unique(column.places[is_word])]
        lines |= set(column.lines[is_word].tolist())

    remedies = [f"If they are labels, pass text={[*options.text, *words]}."]
    if len(set().union(*words.values())) <= _MOST_QUOTED:
        remedies.append(f"If the text means missing, pass {options.also_missing(words)}.")
    if len(lines) <= _MOST_QUOTED:
        remedies.append(
            f"If those rows are not subjects, pass {options.also_skipping(lines)}, adding the "
            "other lines of any second table."
        )
    first = columns[0]
    warn(
        f"Kept as text: {listing(words)}. Among the numbers of {first.name!r}, line "
        f"{first.lines[_is_word(first)][0]} has {words[first.name][0]!r}. {' '.join(remedies)}"
    )
