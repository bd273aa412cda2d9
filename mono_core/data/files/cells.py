"""What a column's cells mean: numbers, labels, or missing values."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import DataError
from .grid import Cell

Column = Sequence[Cell]

_BLANKS = frozenset(["", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "*"])
_SPACING = " '’\u00a0\u2009\u202f"
_NUMBER = re.compile(
    rf"[-+−–]?(\d+[.,]?\d*|[.,]\d+|[1-9]\d{{0,2}}([.,{_SPACING}]\d{{3}})+([.,]\d*)?)([eE][-+]?\d+)?",
    re.ASCII,
)
_PLAIN = str.maketrans("−–", "--", _SPACING)
# 1,234 may be just over one or just over a thousand.
_EITHER = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER = {".": ",", ",": "."}


class Codes:
    """The caller's codes for a missing value. -99 also matches -99.0 and "-99,00"."""

    def __init__(self, missing: Any) -> None:
        values: Any = [missing] if np.isscalar(missing) else () if missing is None else missing
        self.words = {label(value) for value in values}
        plain = [word.translate(_PLAIN).replace(",", ".") for word in self.words if is_number(word)]
        self.numbers = [float(word) for word in plain if word.count(".") < 2]


def label(cell: Cell) -> str:
    """A cell as text, with single spaces."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_word(cell: Cell) -> bool:
    return not (is_number(cell) or is_blank(cell))


def is_numeric(name: Hashable, column: Column, lines: Sequence[int], codes: Codes) -> bool:
    """Whether a column holds numbers. A word among them is refused, not made missing."""
    others = [cell for cell in column if not is_number(cell)]
    words = [cell for cell in others if not is_blank(cell) and label(cell) not in codes.words]
    numbers = len(column) - len(others)
    # One word again and again among different numbers is a code, however common it is.
    coded = len(set(words)) == 1 and len(set(column)) > 4
    if words and (numbers > len(words) or (numbers and coded)):
        raise DataError(
            f"Column {name!r} holds numbers, but line {lines[column.index(words[0])]} has "
            f"{words[0]!r}. Correct it; or pass missing=[{words[0]!r}] if it means missing, "
            f"or text=[{name!r}] if the column holds labels."
        )
    return not words


def find_decimal(
    columns: Mapping[Hashable, Column], lines: Sequence[int], separator: str | None, codes: Codes
) -> str:
    """The decimal mark, if the numbers leave no doubt about it."""
    certain: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    grouped = False
    for name, column in columns.items():
        for line, cell in zip(lines, column, strict=True):
            if not isinstance(cell, str) or (
                "," not in cell and ("." in certain or "." not in cell)
            ):
                continue
            if is_number(cell) and cell not in codes.words:
                marks = [mark for mark in cell if mark in _OTHER]
                mark = _OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]
                grouped |= len(marks) > 1
                found = doubtful if _EITHER.fullmatch(cell) else certain
                if mark not in found:
                    found[mark] = f"{cell!r} (line {line}, column {name!r})"

    seen = doubtful | certain
    if len(certain) == 2 or (len(seen) == 2 and not grouped):
        raise DataError(
            f"The numbers mix two marks: {seen['.']} and {seen[',']}. Correct the file, or, if "
            "one of them separates thousands, pass the other as `decimal`."
        )
    if certain:
        return next(iter(certain))
    # Semicolons are the mark of countries where a point separates thousands.
    if "," in doubtful or (doubtful and separator == ";"):
        raise DataError(
            f"{next(iter(doubtful.values()))} may have decimals or thousands. Pass decimal=',' "
            "or decimal='.'."
        )
    return "."


def to_numbers(
    name: Hashable, column: Column, lines: Sequence[int], decimal: str, codes: Codes
) -> Any:
    other = _OTHER[decimal]
    thousands = re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}]\d{{3}})+([{decimal}]\d*)?")

    def convert(line: int, cell: Cell) -> float:
        if not isinstance(cell, str):
            return cell
        if is_blank(cell) or (codes.words and label(cell) in codes.words):
            return np.nan
        text = cell.translate(_PLAIN)
        if text.count(decimal) > 1 or (other in text and not thousands.fullmatch(text)):
            raise DataError(
                f"Line {line} has {cell!r} in column {name!r}, which does not fit the decimal "
                f"mark {decimal!r}. Correct it, or pass another `decimal`."
            )
        return float(text.replace(other, "").replace(decimal, "."))

    values = np.fromiter(map(convert, lines, column), float, len(column))
    values[np.isin(values, codes.numbers)] = np.nan
    if not (abs(values) < np.inf).all() or (values != values.round()).any():
        return values
    if abs(values).max() < 2**53:
        return values.astype(np.int64)
    # Whole numbers too long for a float are identifiers, and must keep every digit.
    return to_labels(column, codes) if all(str(cell).isdigit() for cell in column) else values


def to_labels(column: Column, codes: Codes) -> list[str | None]:
    labels = map(label, column)
    return [text if text and text not in codes.words else None for text in labels]


def to_subjects(name: Hashable, column: Column, lines: Sequence[int]) -> list[Any]:
    """Identifiers: whole numbers if they all are, and else text, so that 007 stays 007."""
    labels = list(map(label, column))
    if "" in labels:
        raise DataError(
            f"Line {lines[labels.index('')]} has no {name!r}. Fill it in, or leave out `index`."
        )
    subject, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise DataError(
            f"{name!r} is {subject!r} in {count} rows. Remove the copies; or, if each row is one "
            "visit, leave out `index` and use mc.to_wide."
        )
    whole = all(re.fullmatch(r"(0|-?[1-9]\d{0,17})(\.0+)?", text) for text in labels)
    return [int(text.partition(".")[0]) if whole else text for text in labels]
