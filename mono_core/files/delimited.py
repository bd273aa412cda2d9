"""The cells of a text file, as text, by pandas' parser."""

import io
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Integers
from ..core.limits import MAX_FILE_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS
from ..errors import DataError
from ..text.progress import progress
from . import quotes
from .sheet import Objects, too_large

_CELLS_AT_A_TIME = 4_000_000


class Parsed(NamedTuple):
    """A row for each record, and for each blank line."""

    columns: list[Objects]
    lines: Integers  # on which each row starts, counted from 1


def parse(text: str, separator: str) -> Parsed:
    """Every cell. Short rows are filled out with empty ones."""
    if len(separator) != 1 or separator in '"\n\r':
        raise ValueError(f"`separator` must be one character, such as ';', not {separator!r}.")
    text = text.rstrip("\n") + "\n"
    if separator == " ":
        text = text.replace("\t", " ")
    if text.count("\n") > MAX_FILE_ROWS:
        raise too_large()

    # With its quoted cells taken out, each record is one line.
    records = quotes.quoted_cell(separator).sub("x", text) if '"' in text else text
    has_multiline_cells = records.count("\n") < text.count("\n")
    if has_multiline_cells:
        quotes.require_closed(text, separator)
    n_records = records.count("\n")
    width = _most_cells(records, separator)
    if _is_too_large(n_records, width) and not has_multiline_cells:
        text = _without_empty_ends(text, separator)
        width = _most_cells(_without_empty_ends(records, separator), separator)
    if _is_too_large(n_records, width):
        raise too_large()
    table = _split(text, separator, width)

    lines = np.arange(1, len(table) + 1)
    if has_multiline_cells:
        extra_lines = table.map(lambda cell: cell.count("\n")).sum(axis=1).to_numpy()
        lines[1:] += np.cumsum(extra_lines)[:-1]
        rows = {lines[place]: table.iloc[place].tolist() for place in np.flatnonzero(extra_lines)}
        is_padded = separator == " " or f"{separator} " in records
        quotes.check_long_cells(rows, separator, is_padded)
    return Parsed([column.to_numpy() for _, column in table.items()], lines)


def without_blank_lines(text: str, lines: Integers, separator: str) -> Integers:
    """Of some lines whose cells are all empty, those that do have cells: ``,,,`` or ``""``."""
    if not len(lines):
        return lines
    every_line = text.split("\n")
    # None strips all white space. But where tabs separate, a line of tabs has cells.
    padding = " " if separator == "\t" else None
    has_cells = [bool(every_line[line - 1].strip(padding)) for line in lines]
    return lines[has_cells]


def _split(text: str, separator: str, width: int) -> pd.DataFrame:
    # pandas needs a separator of one byte, so another stands in for a longer one.
    mark = separator if separator.isascii() else _unused_character(text)
    if mark != separator:
        text = text.replace(separator, mark)
    # A first line of the full width tells pandas how many cells to expect.
    content = mark.join(["x"] * width) + "\n" + text
    chunks = pd.read_csv(
        io.BytesIO(content.encode(errors="surrogatepass")),
        sep=mark,
        header=0,
        names=range(width),
        dtype=object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        encoding_errors="surrogatepass",
        chunksize=max(_CELLS_AT_A_TIME // width, 1),
    )
    parts = []
    with chunks, progress("line", text.count("\n")) as advance:
        for chunk in chunks:
            parts.append(chunk)
            advance(len(chunk))
    table = pd.concat(parts)
    return table if mark == separator else table.map(lambda cell: cell.replace(mark, separator))


def _unused_character(text: str) -> str:
    for character in map(chr, range(1, 9)):  # control codes, which text seldom has
        if character not in text:
            return character
    raise DataError("The file is not text, nor a known format. Unpack it, or save it as CSV.")


def _most_cells(records: str, separator: str) -> int:
    """How many cells the longest record has."""
    if separator == " ":
        records = re.sub(" +", " ", records)
    return max(line.count(separator) for line in records.split("\n")) + 1


def _is_too_large(n_records: int, width: int) -> bool:
    return width > MAX_FILE_COLUMNS or n_records * width > MAX_FILE_CELLS


def _without_empty_ends(text: str, separator: str) -> str:
    """A spreadsheet may end every line with thousands of separators."""
    return "\n".join(line.rstrip(separator) for line in text.split("\n"))
