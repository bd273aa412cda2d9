"""Where the table stands among a file's rows: below its titles, above its footnotes."""

from collections.abc import Hashable
from itertools import zip_longest

from ...errors import DataError, warn
from . import footer, header
from .cells import Column, label
from .grid import Cell, Rows


def find_table(rows: Rows, header_row: int | None) -> tuple[list[int], dict[Hashable, Column]]:
    """The line of each record, and the columns by name."""
    if not rows:
        raise DataError("The file is empty. Check the path, or the `sheet`.")
    names: list[Cell] = []
    if header_row != 0:
        start = header.find(rows) if header_row is None else _at_line(rows, header_row)
        names, rows = rows[start][1], rows[start + 1 :]
    rows = footer.remove(rows)
    if not rows:
        raise DataError(f"There is no row below the header. {header.REMEDY}, or check the file.")
    if names:
        names = _aligned(names, rows)

    lines = [line for line, _ in rows]
    columns: dict[Hashable, Column] = {}
    cells = zip_longest(*(row for _, row in rows), fillvalue="")
    for place, (cell, column) in enumerate(zip_longest(names, cells, fillvalue=""), 1):
        name = label(cell)
        if name or any(value != "" for value in column):
            if names and columns and not name:
                warn(f"Column {place} has values but no name. Check it, or pass `header_row`.")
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


def _aligned(names: list[Cell], rows: Rows) -> list[Cell]:
    """The header, checked against the width of the records."""
    longer = [line for line, row in rows if len(row) > len(names)]
    if not longer:
        return names
    # R's write.table starts each record with a row name, and the header without one.
    row_names = [label(row[0]) for _, row in rows] == [str(i + 1) for i in range(len(rows))]
    if row_names and {len(row) for _, row in rows} == {len(names) + 1}:
        return ["", *names]
    raise DataError(
        f"Line {longer[0]} has more cells than the header has names. Name the extra column, "
        "quote any decimal commas, or pass `separator` or `header_row`."
    )
