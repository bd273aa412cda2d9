"""What stands below a table's records: footnotes, and rows of totals."""

import re
from itertools import pairwise

from ...errors import DataError, listing, warn
from .cells import is_number, is_word, label
from .grid import Cell, Rows, filled

_SUMMARY = re.compile(
    r"((grand|overall) )?(totals?|sum|means?|average|avg|median|min|max|sd|std\.? ?dev\.?)"
    r"( \(.*\))?:?",
    re.IGNORECASE,
)
_MOST_SUMMARIES = 5


def remove(rows: Rows) -> Rows:
    """The records. Footnotes go, with a warning; a row that may be a summary is never silent."""
    numbered = sum(is_number(_first(row)[1]) for _, row in rows[:200]) > len(rows[:200]) / 2
    wide = any(filled(row) > 2 for _, row in rows[:200])
    end = len(rows)
    while end and _is_note(rows[end - 1][1], numbered, wide):
        end -= 1
    if notes := rows[end:]:
        texts = listing(" ".join(map(label, row)).strip() for _, row in notes)
        warn(f"The text from line {notes[0][0]} on was taken for a footnote and skipped: {texts}.")
    rows = rows[:end]

    for line, row in rows[-_MOST_SUMMARIES:]:
        j, first = _first(row)
        if _SUMMARY.fullmatch(label(first)) and sum([first] == r[j : j + 1] for _, r in rows) == 1:
            raise DataError(f"Line {line}, {first!r}, is a summary and not a subject. Delete it.")
    breaks = [i for i, (a, b) in enumerate(pairwise(rows), 1) if b[0] > a[0] + 1]
    if len(breaks) == 1 and len(rows) - breaks[0] <= min(_MOST_SUMMARIES, len(rows) / 3):
        warn(
            f"The rows from line {rows[breaks[0]][0]} on stand apart from the rest, and were read "
            "as subjects. If they are summaries, delete them."
        )
    return rows


def _first(row: list[Cell]) -> tuple[int, Cell]:
    return next((j, cell) for j, cell in enumerate(row) if cell != "")


def _is_note(row: list[Cell], numbered: bool, wide: bool) -> bool:
    """Words alone, where a record would have its number, or a short label."""
    if filled(row) > 2 or any(map(is_number, row)) or not is_word(_first(row)[1]):
        return False
    text = " ".join(map(label, row)).strip()
    if re.search(r":( |$)", text):
        return True
    return wide and (numbered or len(text.split()) > filled(row) + 1)
