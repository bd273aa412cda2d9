"""Whether a quoted cell of several lines is meant, or has swallowed the records below it."""

import re

from ..errors import DataError, warn
from ..text.messages import listing
from .cell_values import is_number, is_word, shape


def quoted_cell(separator: str) -> re.Pattern[str]:
    padding = "" if separator == " " else "[ ]*"
    return re.compile(
        rf"""
        (?<![^\n{re.escape(separator)}]) {padding} "    # a quotation mark that starts a cell
        (?: [^"]++ | "" )*+                             # anything, with each such mark doubled
        (?P<closing> "? )
        """,
        re.VERBOSE,
    )


def require_closed(text: str, separator: str) -> None:
    """A cell of several lines must be closed at its end, and not by the next stray mark."""
    for cell in quoted_cell(separator).finditer(text):
        is_closed = cell["closing"] and text[cell.end()] in (separator, "\n")
        if "\n" in cell[0] and not is_closed:
            line = text.count("\n", 0, cell.start()) + 1
            raise DataError(
                f"A quotation mark in line {line} is never closed at the end of its cell, so "
                "records would vanish into that cell. Close it, or remove it."
            )


def check_long_cells(rows: dict[int, list[str]], separator: str, is_padded: bool) -> None:
    """Two stray marks make a closed cell too. ``rows`` are those with such cells, by line.

    ``is_padded`` is whether the file has spaces after its separators, as prose has.
    """
    doubtful = []
    for line, row in rows.items():
        signs = _signs_of_records(row, separator, is_padded)
        if signs > 1:
            raise DataError(
                f"A quotation mark in line {line} is never closed in that line, and the lines "
                "that would vanish into its cell look like records. Close it, or remove it. If "
                "they do belong to the cell, put them on one line."
            )
        if signs:
            doubtful.append(int(line))
    if doubtful:
        warn(
            f"The quoted cell in line {listing(doubtful)} runs on into a line that may be a "
            "record. If it is one, remove the quotation marks."
        )


def _signs_of_records(row: list[str], separator: str, is_padded: bool) -> int:
    """Were the marks ignored, how many cells of the later lines would be like those above them.

    ::

        1,TAU,"gone             1,TAU,"Seen twice.
        2,TAU,back"             On 3 May: tired, sore, low."
    """
    cells = [cell if "\n" in cell else cell.replace(separator, "_") for cell in row]
    unquoted = separator.join(cells)
    last_filled = max(place for place, cell in enumerate(cells) if cell)
    least_length = max(last_filled + 1, 2)
    first, *later = [line.split(separator) for line in unquoted.split("\n")]
    if len(first) < least_length:
        return 0
    signs = 0
    for pieces in later:
        alike = sum(map(_are_alike, first, pieces))
        is_prose = alike == 1 and not is_padded and any(x.startswith(" ") for x in pieces)
        if len(pieces) >= least_length and not is_prose:
            signs += alike
    return signs


def _are_alike(one: str, other: str) -> bool:
    """Two numbers, or two labels such as P1 and P2."""
    one, other = one.strip(), other.strip()
    are_numbers = is_number(one) and is_number(other)
    return are_numbers or (is_word(one) and shape(one) == shape(other))
