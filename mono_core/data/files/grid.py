"""A file as numbered rows of cells: trimmed text, or the numbers of a workbook."""

from pathlib import Path

from ...core.limits import MAX_FILE_BYTES
from ...errors import DataError

Cell = str | int | float
Rows = list[tuple[int, list[Cell]]]

# Invisible marks go, and full-width digits become plain ones.
TIDY = str.maketrans("０１２３４５６７８９．－", "0123456789.-", "\ufeff\u200b\u200e\u200f\x1a")


def check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(
            f"{path.name} holds {size:,} bytes unpacked, and the limit is 1 GB. Export only "
            "the columns that you need, or read it with pandas."
        )


def filled(row: list[Cell]) -> int:
    return len(row) - row.count("")


def numbered(line: int, row: list[Cell]) -> Rows:
    """The row without its trailing blanks, in a list that is empty if the row is."""
    while row and row[-1] == "":
        row.pop()
    return [(line, row)] if row else []
