"""Where the table stands among a file's rows: below its titles, above its footnotes."""

import re
from collections import Counter
from collections.abc import Hashable
from itertools import pairwise, zip_longest
from statistics import median_low

from ...errors import DataError, listing, warn
from .cells import Column, is_blank, is_number, label
from .grid import Cell, Rows

_SUMMARY = re.compile(r"((grand )?totals?|sum|means?|average|median|sd|std\.? ?dev\.?):?", re.I)
_REMEDY = "Pass the header's line as `header_row`"


def find_table(rows: Rows, header_row: int | None) -> tuple[list[int], dict[Hashable, Column]]:
    """The line of each record, and the columns by name."""
    if not rows:
        raise DataError("The file is empty. Check the path, or the `sheet`.")
    header: list[Cell] = []
    if header_row != 0:
        start = _find_header(rows) if header_row is None else _at_line(rows, header_row)
        header, rows = rows[start][1], rows[start + 1 :]
    rows = _without_footer(rows)
    if not rows:
        raise DataError(f"There is no row below the header. {_REMEDY}, or check the file.")
    if header:
        header = _aligned(header, rows)

    lines = [line for line, _ in rows]
    columns: dict[Hashable, Column] = {}
    cells = zip_longest(*(row for _, row in rows), fillvalue="")
    for place, (cell, column) in enumerate(zip_longest(header, cells, fillvalue=""), 1):
        name = label(cell)
        if name or any(value != "" for value in column):
            name = name or f"column{place}"
            if name in columns:
                raise DataError(f"The column name {name!r} is repeated. Rename one in the file.")
            columns[name] = column or ("",) * len(rows)
    return lines, columns


def _at_line(rows: Rows, header_row: int) -> int:
    for place, (line, _) in enumerate(rows):
        if line == header_row:
            return place
    raise DataError(f"Line {header_row} is empty or past the end. Correct `header_row`.")


def _filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def _find_header(rows: Rows) -> int:
    """The first row as wide as a typical record, passing over titles that happen to be."""
    widths = [_filled(row) for _, row in rows[:200]]
    typical = median_low([width for width in widths if width > 1] or [1])
    # R and pandas leave the first column's name out.
    start = next(i for i, width in enumerate(widths) if width >= max(typical - 1, min(typical, 2)))
    below = [row for _, row in rows[start + 1 : start + 200]]
    numeric = [
        j
        for j, column in enumerate(zip_longest(*below, fillvalue=""))
        if sum(map(is_number, column)) > sum(not is_blank(cell) for cell in column) / 2
    ]

    def names(row: list[Cell]) -> int:
        """How many of the numeric columns hold a word in this row."""
        return sum(not is_number(row[j]) and not is_blank(row[j]) for j in numeric if j < len(row))

    for (line, row), (next_line, next_row) in pairwise(rows[start:200]):
        wider = _filled(next_row) > _filled(row)
        if names(next_row) <= len(numeric) / 2 or _filled(next_row) < 2:
            break
        if not wider and next_line == line + 1:
            raise DataError(
                f"Lines {line} and {next_line} both look like a header. {_REMEDY}, and delete "
                "from the file any line of units below it."
            )
        start += 1

    line, header = rows[start]
    if any(map(is_number, header)):
        # Visits may be numbered, but then they rise, and no name is a label from below.
        visits = [
            float(label(cell).replace(",", "."))
            for cell in header
            if re.fullmatch(r"-?\d+([.,]\d+)?", label(cell))
        ]
        words = [
            (j, cell) for j, cell in enumerate(header) if not (is_number(cell) or is_blank(cell))
        ]
        repeated = any(
            [cell] == row[j : j + 1]
            for j, cell in words
            for _, row in rows[start + 1 : start + 200]
        )
        if not words or repeated or any(a >= b for a, b in pairwise(visits)):
            raise DataError(
                f"Line {line} should be the header, but looks like data. {_REMEDY}, or "
                "header_row=0 if there is none."
            )
    return start


def _without_footer(rows: Rows) -> Rows:
    firsts = [next(j for j, cell in enumerate(row) if cell != "") for _, row in rows[:200]]
    left = Counter(firsts).most_common(1)[0][0] if rows else 0
    numbered = (
        sum(any(map(is_number, row[left : left + 1])) for _, row in rows[:200]) > len(firsts) / 2
    )
    wide = any(_filled(row) > 2 for _, row in rows[:200])

    def is_note(row: list[Cell]) -> bool:
        """Words alone, where a record would have its number or a short label."""
        words = " ".join(map(label, row)).split()
        sentence = len(words) > _filled(row) and not any(map(is_number, row))
        lone = _filled(row) == 1 and not is_number(row[-1]) and not is_blank(row[-1])
        return (
            wide
            and _filled(row) <= 2
            and (lone and (numbered or len(words) > 2) or sentence and numbered)
        )

    end = len(rows)
    while end and is_note(rows[end - 1][1]):
        end -= 1
    if notes := rows[end:]:
        texts = listing(" ".join(map(label, row)).strip() for _, row in notes)
        warn(f"The text from line {notes[0][0]} on was taken for a footnote and skipped: {texts}.")
    for line, row in rows[max(end - 5, 0) : end]:
        j, first = next((j, label(cell)) for j, cell in enumerate(row) if cell != "")
        if _SUMMARY.fullmatch(first) and sum([first] == r[j : j + 1] for _, r in rows) == 1:
            raise DataError(f"Line {line}, {first!r}, is a summary and not a subject. Delete it.")
    return rows[:end]


def _aligned(header: list[Cell], rows: Rows) -> list[Cell]:
    """The header, checked against the width of the records."""
    longer = [line for line, row in rows if len(row) > len(header)]
    if not longer:
        return header
    # R's write.table starts each record with a row name, and the header without one.
    row_names = [label(row[0]) for _, row in rows] == [str(i + 1) for i in range(len(rows))]
    if row_names and {len(row) for _, row in rows} == {len(header) + 1}:
        return ["", *header]
    raise DataError(
        f"Line {longer[0]} has more cells than the header has names. Name the extra column, "
        "quote any decimal commas, or pass `separator` or `header_row`."
    )
