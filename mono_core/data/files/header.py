"""Which row of a file is its header, and which rows above it are titles."""

import re
from itertools import pairwise, zip_longest
from statistics import median_low

from ...errors import DataError
from .cells import is_blank, is_number, is_word, label
from .grid import Cell, Rows, filled

REMEDY = "Pass the header's line as `header_row`"


def find(rows: Rows) -> int:
    """The first row as wide as a typical record, passing over titles that happen to be."""
    rows = rows[:200]
    widths = [filled(row) for _, row in rows]
    typical = median_low([width for width in widths if width > 1] or [1])
    # R and pandas leave the first column's name out.
    start = next(i for i, width in enumerate(widths) if width >= max(typical - 1, min(typical, 2)))
    columns = zip_longest(*(row for _, row in rows[start + 1 :]), fillvalue="")
    numeric = [
        j
        for j, column in enumerate(columns)
        if sum(map(is_number, column)) > sum(not is_blank(cell) for cell in column) / 2
    ]

    for (line, row), (next_line, below) in pairwise(rows[start:]):
        wider, apart = filled(below) > filled(row), next_line > line + 1
        words = sum(is_word(below[j]) for j in numeric if j < len(below))
        names_below = words > len(numeric) / 2 and filled(below) > 1
        if names_below and not (wider or apart):
            raise DataError(
                f"Lines {line} and {next_line} both look like a header. {REMEDY}, and delete "
                "from the file any line of units below it."
            )
        if not (names_below or (wider and apart and row[0] != "")):
            break
        start += 1

    line, header = rows[start]
    if any(map(is_number, header)) and _is_record(header, [row for _, row in rows[start + 1 :]]):
        raise DataError(
            f"Line {line} should be the header, but looks like data. {REMEDY}, or "
            "header_row=0 if there is none."
        )
    return start


def _is_record(header: list[Cell], below: list[list[Cell]]) -> bool:
    """Visits may be numbered, but then they rise, and no name is like a label from below."""

    def shape(cell: Cell) -> str:
        return re.sub(r"\d+", "0", label(cell))

    texts = [label(cell).replace(",", ".") for cell in header]
    visits = [float(text) for text in texts if re.fullmatch(r"-?\d+(\.\d+)?", text)]
    words = {j: shape(cell) for j, cell in enumerate(header) if is_word(cell)}
    alike = any(
        j < len(row) and shape(row[j]) == word for j, word in words.items() for row in below
    )
    return alike or not words or any(a >= b for a, b in pairwise(visits))
