"""The cells of a text file, as text, by pandas' parser."""

import io
import re
import string
from itertools import islice

import numpy as np
import pandas as pd

from ..core.arrays import Integers
from ..errors import DataError
from .cell_values import is_number
from .separators import find_separator
from .sheet import Sheet
from .source import require_size

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 100_000
_BYTE_ORDER_MARK = "\ufeff"
_END_OF_FILE = "\x1a"  # as DOS marked it
_STRAY_QUOTE = (
    "A quotation mark on line {} takes in cells that look like data, or is never closed. Remove "
    "the stray marks; or, if it is all one cell, take the line breaks and separators out of it."
)


def read_text(text: str, separator: str | None, skip_rows: set[int]) -> tuple[Sheet, str]:
    """The rows, and the separator that gave them."""
    text = text.lstrip(_BYTE_ORDER_MARK).rstrip(_END_OF_FILE + "\r\n").replace("\0", "")
    if "\r" in text:
        text = re.sub("\r\n?", "\n", text)
    n_lines = text.count("\n") + 1
    require_size(n_lines, 1)

    declaration = re.match(r'"?sep=([,;|:\t ])"?(?=\n)', text)  # as Excel allows
    if declaration:
        separator = separator or declaration[1]
        text = text[declaration.end() :]
    if separator is None:
        lines = enumerate(text.split("\n", _SAMPLE_LINES + len(skip_rows)), 1)
        kept = (line for number, line in lines if number not in skip_rows)
        separator = find_separator("\n".join(islice(kept, _SAMPLE_LINES))[:_SAMPLE_CHARACTERS])
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))

    require_size(n_lines, text.count(separator) // n_lines)  # before the slower, exact count
    sheet = _split(text, separator)
    if '"' in text and len(sheet.lines):
        _refuse_stray_quotes(sheet, separator)
        _name_row_numbers(sheet, text, separator)
    return sheet, separator


def _split(text: str, separator: str) -> Sheet:
    """pandas gives the cells. It does not say how many each row had, so they are counted here."""
    records, lines = _without_quoted_cells(text, separator)
    lengths = np.array([record.count(separator) + 1 for record in records])
    width = int(lengths.max())
    require_size(len(records), width)
    table = pd.read_csv(
        # A first line of the full width tells pandas how many cells to expect.
        io.BytesIO(f"{separator.join('x' * width)}\n{text}\n".encode(errors="replace")),
        sep=separator,
        names=range(width),
        header=0,
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    sheet = Sheet(table.to_numpy(copy=True), lines, lengths)
    padding = separator + string.whitespace + "\u00a0"
    is_filled = np.array([bool(record.strip(padding)) for record in records])
    return sheet if is_filled.all() else sheet.take(is_filled)


def _without_quoted_cells(text: str, separator: str) -> tuple[list[str], Integers]:
    """Each row with an x for any quoted text, and the line on which the row starts."""
    quoted_cell = re.compile(
        rf"""
        (?P<before> [\n{re.escape(separator)}] ) \ *
        " (?P<inside> (?: [^"]+ | "" )*+ ) (?P<end> "? )    # a mark inside it is doubled
        """,
        re.VERBOSE,
    )

    def stand_in(match: re.Match[str]) -> str:
        before, inside, end = match.groups()
        if not end:
            raise DataError(_STRAY_QUOTE.format(match.string.count("\n", 0, match.start() + 1)))
        return before + "x" + "\r" * inside.count("\n") if inside else before

    unquoted = quoted_cell.sub(stand_in, "\n" + text)[1:] if '"' in text else text
    records = unquoted.split("\n")
    lines = np.arange(1, len(records) + 1)
    if "\r" in unquoted:  # each stands for a line break within a cell
        lines[1:] += np.cumsum([record.count("\r") for record in records[:-1]], dtype=int)
    return records, lines


def _refuse_stray_quotes(sheet: Sheet, separator: str) -> None:
    """Two stray marks make one cell of all that lies between them, and a subject vanishes.

    ::

        1,"TAU,29,17
        2,TAU",32,16
    """
    width = np.bincount(sheet.lengths).argmax()
    may_span_lines = np.diff(sheet.lines, append=0) != 1
    suspects = sheet.take(may_span_lines | (sheet.lengths != width))
    for cells, line, length in zip(*suspects, strict=True):
        for place, cell in enumerate(cells):
            n_separators = cell.count(separator)
            if "\n" in cell:
                ends_in_its_column = cell.rpartition("\n")[2].count(separator) == place
                took_cells = length != width or (ends_in_its_column and n_separators >= width - 1)
            else:
                took_cells = n_separators == width - length > 0
            pieces = cell.replace("\n", separator).split(separator)
            if took_cells and any(is_number(piece.strip()) for piece in pieces):
                raise DataError(_STRAY_QUOTE.format(line))


def _name_row_numbers(sheet: Sheet, text: str, separator: str) -> None:
    """R's write.table gives its row numbers no name. Alone among the numbers, they are quoted.

    ::

        "x" "y"
        "1" 5 6
    """
    if set(sheet.lengths[1:].tolist()) != {sheet.lengths[0] + 1}:
        return
    written_by_r = rf'^"\d+".*{re.escape(separator)}(-?\d|NA)'
    if len(re.findall(written_by_r, text, re.MULTILINE)) == len(sheet.lines) - 1:
        sheet.grid[0] = ["", *sheet.grid[0, :-1]]
        sheet.lengths[0] += 1
