"""Numbers as people write them, with either decimal mark, and with thousands."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .cell_values import Cell

_OTHER = {".": ",", ",": "."}
_EITHER = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: decimals, or thousands?
_WITH_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"),  # 1,234,567.8
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?"),  # 1.234.567,8
}
# A typeset minus becomes "-". Spaces and apostrophes between thousands go, as does a percent sign.
_PLAIN = str.maketrans("−–", "--", " '’%")
# A column with no more distinct values than this may hold the labels of groups.
_FEW = 30
_PASS_DECIMAL = "Pass the decimal mark, as decimal='.' or decimal=','."


class Style(NamedTuple):
    """How a file writes its numbers."""

    mark: str | None  # the decimal mark, if anything shows it
    has_thousands: bool  # whether the other mark is known to separate thousands
    is_given: bool = False  # by the caller


def find_style(columns: Iterable[list[str]], separator: str | None) -> Style:
    """The decimal mark is the one that most columns show for certain, as in 1,5 or 1.234,5."""
    votes: Counter[str] = Counter()
    has_thousands = False
    for numerals in columns:
        marks = set()
        for text in numerals:
            n_marks = text.count(".") + text.count(",")
            if n_marks > 1:
                fitting = {mark for mark in ".," if _fits(text, mark)}
                has_thousands |= bool(fitting)
                marks |= fitting
            elif n_marks == 1 and not _EITHER.fullmatch(text):
                marks.add("." if "." in text else ",")
        votes.update(marks)
    if not votes:
        return Style(None, has_thousands)
    # Between commas, a quoted "1,2" is more likely a list than a number.
    is_point = votes["."] >= votes[","] or (separator == "," and votes["."] > 0)
    return Style("." if is_point else ",", has_thousands)


def doubt(numerals: list[str], style: Style, separator: str | None) -> str | None:
    """Why a column's numerals cannot be read safely, and what to do; or None."""
    marked = [text for text in numerals if "." in text or "," in text]
    if not marked:
        return None
    if style.mark is None:
        # A point is a decimal mark, unless semicolons suggest otherwise, or 987 beside 1.012 does.
        has_whole = any(text.isdigit() and len(text) > 1 for text in numerals)
        if "," in "".join(marked) or separator == ";" or has_whole:
            return f"{marked[0]!r} may have decimals or thousands. {_PASS_DECIMAL}"

    mark = style.mark or "."
    for text in marked:
        if not _fits(text, mark):
            return (
                f"{text!r} does not fit the decimal mark {mark!r}. Correct it, or check `decimal`."
            )
        if _OTHER[mark] in text and not style.has_thousands:
            return f"{text!r} has the other mark. If that is for thousands, pass decimal={mark!r}."

    if len(numerals) <= _FEW and not style.is_given:
        first_spelling: dict[float, str] = {}
        for text in marked:
            value = parse(text, mark)
            twin = first_spelling.setdefault(value, text)
            if twin != text and not value.is_integer():
                return f"{twin!r} and {text!r} may differ. For numbers, pass decimal={mark!r}."
    return None


def parse(cell: Cell, mark: str) -> float:
    """The value of a cell that is a number."""
    if not isinstance(cell, str):
        return float(cell)  # type: ignore[arg-type]
    if cell.isdigit():
        return float(cell)
    return float(cell.translate(_PLAIN).replace(_OTHER[mark], "").replace(mark, "."))


def _fits(text: str, mark: str) -> bool:
    """Whether a numeral can be read with this decimal mark, and the other one for thousands."""
    if _OTHER[mark] in text:
        return _WITH_THOUSANDS[mark].fullmatch(text.translate(_PLAIN)) is not None
    return text.count(mark) < 2
