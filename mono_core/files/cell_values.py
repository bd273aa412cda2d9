"""What one cell is: a number, a word, or a mark for a missing value."""

import re
import unicodedata
from datetime import datetime

# A workbook knows which of its cells are numbers and dates. In a text file all are text.
Cell = str | float | datetime

# Among numbers these are missing, in any letter case.
_BLANKS = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "*"}
_NUMERAL = re.compile(
    r"""
    [-+−–]?
    (?: (?: \d+ (?:[.,]\d+ | \.)?                           # 12   12.5   12,5   12.
          | [.,]\d+                                         # .5
          | [1-9]\d{0,2} (?:[.,'’ ]\d{3})+ (?:[.,]\d+)?     # 1,234.5   1 234,5
        )
        (?:[eE][-+]?\d+)?                                   # 1e-5
        (?:\ ?%)?                                           # 29%
      | (?i: inf | infinity )
    )
    """,
    re.ASCII | re.VERBOSE,
)
# A byte-order mark, a space of no width, and the two marks of writing direction.
_INVISIBLE = "\ufeff\u200b\u200e\u200f"
_PLAIN = str.maketrans("０１２３４５６７８９．－", "0123456789.-", _INVISIBLE)


def tidy(cell: Cell) -> Cell:
    """Text gets single spaces, plain digits, and one spelling of each accent."""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_PLAIN))
    return " ".join(cell.split())


def label(cell: Cell) -> str:
    """The cell as text: 7 for the number 7.0, and a date without its midnight."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return cell if isinstance(cell, str) else str(cell).removesuffix(" 00:00:00")


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return _NUMERAL.fullmatch(cell) is not None
    return not isinstance(cell, datetime)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_word(cell: Cell) -> bool:
    """Anything else, even a date."""
    return not (is_number(cell) or is_blank(cell))
