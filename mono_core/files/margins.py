"""Which rows below the header are records: not footnotes, and not empty."""

import re

import numpy as np

from ..errors import DataError, warn
from ..text.messages import listing
from .cell_values import NUMBER, Cell, is_number, is_word, label
from .sheet import EMPTY_PLACE, Sheet

_SAMPLE_ROWS = 200


def records(below: Sheet, header_line: int, separator: str | None) -> Sheet:
    """The rows ``below`` the header, without any footnote."""
    if separator == " ":
        _require_equal_lengths(below)
    kept = _without_footnotes(below)
    if not len(kept.lines):
        raise DataError("The file is empty, or has no row below the header. Check `header_row`.")
    _count_empty_records(kept, header_line)
    return kept


def _require_equal_lengths(rows: Sheet) -> None:
    """Between spaces an empty cell cannot be seen, so a short row could hold any columns."""
    if len(set(rows.lengths.tolist()) - {1}) > 1:
        raise DataError("The spaced rows differ in length. Write NA in gaps, or pass `separator`.")


def _without_footnotes(rows: Sheet) -> Sheet:
    top = rows.grid[:_SAMPLE_ROWS]
    first_cells = top[np.arange(len(top)), np.argmax(top != EMPTY_PLACE, axis=1)]
    start_with_numbers = np.count_nonzero(rows.kinds[first_cells] == NUMBER) > len(top) / 2
    are_wide = (np.count_nonzero(top, axis=1) > 2).any()

    end = len(rows.lines)
    notes = []  # from the last line upwards
    while end:
        cells = [cell for cell in rows.row(end - 1) if cell != ""]
        if not _is_footnote(cells, bool(are_wide), bool(start_with_numbers)):
            break
        notes.append(" ".join(map(label, cells)))
        end -= 1
    if notes:
        warn(
            f"A footnote from line {rows.lines[end]} on was skipped. Check it: "
            f"{listing(reversed(notes))}."
        )
    return rows.take(slice(end))


def _is_footnote(cells: list[Cell], records_are_wide: bool, start_with_numbers: bool) -> bool:
    """A last row of words alone, which reads as prose or stands where records have a number.

    ::

        100,TAU,29,17
        Source: the clinic's register
    """
    if len(cells) > 2 or any(map(is_number, cells)) or not is_word(cells[0]):
        return False
    text = " ".join(map(label, cells))
    if re.search(":( |$)", text):  # "Source: the register", but not the time 10:30
        return True
    is_a_sentence = text.count(" ") > len(cells)
    return records_are_wide and (start_with_numbers or is_a_sentence)


def _count_empty_records(kept: Sheet, header_line: int) -> None:
    """A line such as ``,,,`` among the records may be a subject of whom nothing is known."""
    lines = kept.empty_records
    among = lines[(lines > header_line) & (lines < kept.lines[-1])]
    if len(among):
        how_many = "1 record has" if len(among) == 1 else f"{len(among):,} records have"
        warn(f"{how_many} only empty cells, and will be left out: see line {listing(among)}.")
