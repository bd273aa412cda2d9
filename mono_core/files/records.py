"""The rows below the header, lined up as columns under their names."""

import numpy as np

from ..errors import DataError, warn
from .cell_values import Cell, is_number, is_word, label
from .header import Start
from .options import Options
from .sheet import Column, Sheet

_MOST_FOOTNOTES = 20


def as_columns(sheet: Sheet, start: Start, is_spaced: bool, options: Options) -> list[Column]:
    """The columns that have a name or a value."""
    first = int(np.searchsorted(sheet.lines, start.line))
    names = []
    if start.has_names:
        names = [label(cell) for cell in sheet.rows([first])[start.line]]
        first += 1
    if first == len(sheet.lines):
        raise DataError("The file has no row below the header. Check `header_row` and `skip_rows`.")
    records = _without_footnotes(sheet.take(slice(first, None)))
    _require_alignment(records, start, len(names), is_spaced, options)

    names += [""] * (records.grid.shape[1] - len(names))
    columns: dict[str, Column] = {}
    for place, name in enumerate(names):
        column = Column.of(name or f"column{place + 1}", records.grid[:, place], records.lines)
        if not name and all(cell == "" for cell in column.cells):
            continue
        # The first columns may lack names, as pandas writes its index. So may a column of notes.
        if not name and any(names[:place]) and any(map(is_number, column.cells)):
            line = column.lines[column.spread(list(map(is_number, column.cells)))][0]
            raise DataError(
                f"Column {place + 1} has a number on line {line}, but no name on line "
                f"{start.line}. Name it, or delete it. {_other_headers(start, options)}"
            )
        while column.name in columns:
            numbered = f"{column.name}.{place + 1}"
            warn(f"The name {column.name!r} is repeated, so column {place + 1} is {numbered!r}.")
            column = column._replace(name=numbered)
        columns[column.name] = column
    if not columns:
        raise DataError("The file is empty but for invisible marks. Check how it was exported.")
    return list(columns.values())


def _without_footnotes(records: Sheet) -> Sheet:
    """Those are last lines of prose with no number, such as ``Source: the clinic's register``."""
    most_cells = min(2, records.lengths[0] / 2)
    footnotes = []
    for line, row in reversed(records.rows(slice(-_MOST_FOOTNOTES, None)).items()):
        cells = [cell for cell in row if cell != ""]
        is_prose = all(map(is_word, cells)) and " " in "".join(map(label, cells))
        if not is_prose or len(cells) > most_cells:
            break
        footnotes.append(line)
    if len(footnotes) in (0, len(records.lines)):
        return records
    warn(f"A footnote with no number was left out, from line {footnotes[-1]} on.")
    return records.take(slice(-len(footnotes)))


def _require_alignment(
    records: Sheet, start: Start, n_names: int, is_spaced: bool, options: Options
) -> None:
    """Refuse a row whose cells may have moved into the wrong columns."""
    usual = int(np.bincount(records.lengths).argmax())
    if 0 < n_names < usual and (records.grid[records.lengths == usual, n_names:] != "").any():
        raise DataError(
            f"The header on line {start.line} has {n_names} of the {usual} names that the rows "
            f"need. Add what it lacks, or pass `separator`. {_other_headers(start, options)}"
        )

    width = max(n_names, usual)
    odd = records.rows(records.lengths != width)
    moved = [line for line, cells in odd.items() if is_spaced or _has_moved(cells, width)]
    if moved:
        gaps = "Between spaces, write NA for a missing value. " if is_spaced else ""
        raise DataError(
            f"Line {moved[0]} has {len(odd[moved[0]])} cells, in a table of {width} columns. "
            f"{gaps}Correct it, or give each column a name in a header, or pass `separator`. If "
            f"such lines are not subjects, pass {options.also_skipping(moved)}."
        )


def _has_moved(cells: list[Cell], width: int) -> bool:
    """A row may lack its last empty cells, or have a few more, but nothing else."""
    texts = list(map(label, cells))
    if len(texts) < width:  # a lost separator leaves two numbers in one cell
        return any(is_word(text) and all(map(is_number, text.split())) for text in texts)
    while texts and texts[-1] == "":
        texts.pop()
    return len(texts) > width or "" in texts  # a doubled separator leaves a gap


def _other_headers(start: Start, options: Options) -> str:
    return (
        "If the names are on another line, pass that as `header_row`. To do without names, pass "
        f"header_row=0, {options.also_skipping(range(1, start.line + 1))}."
    )
