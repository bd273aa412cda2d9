"""Numbers as people write them, with either decimal mark, and with thousands."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..errors import warn
from ..text.messages import listing
from .cell_values import FEW, NUMBER
from .codes import PLAIN
from .options import Options
from .sheet import Column

_OTHER_MARK = {".": ",", ",": "."}
_EITHER = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: decimals, or thousands?
_WITH_THOUSANDS = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),  # 1,234,567.8
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),  # 1.234.567,8
}
_REMEDY = "Pass the decimal mark as `decimal`: decimal=',' or decimal='.'."


class Evidence(NamedTuple):
    """What one column shows of its decimal mark. Each dict has an example for each mark."""

    certain: dict[str, str]  # as in 1,5 or 1.234,5
    doubtful: dict[str, str]  # as in 1,234
    has_thousands: bool  # some cell has two marks, so the file does separate thousands


def find_marks(columns: list[Column], separator: str | None, options: Options) -> dict[str, str]:
    """Each column's decimal mark. One that is in doubt is left out, with a warning."""
    evidence = {x.name: _examine(x, options.codes_for(x.name)) for x in columns}
    decimal = options.decimal or _commonest_mark(list(evidence.values()), separator)
    if decimal is None:
        decimal = "."
        doubts = _without_any_certain_mark(evidence, separator)
        if not doubts and separator != ",":
            _notice_points_beside_whole_numbers(columns, evidence)
    else:
        doubts = _misfits(evidence, decimal, is_given=options.decimal is not None)

    if doubts:  # a reason for each column that is in doubt
        first_reason = next(iter(doubts.values()))
        warn(
            f"{first_reason} Kept as text: {listing(doubts)}. For labels, say so "
            f"with text={[*options.text, *doubts]}."
        )
    return {name: decimal for name in evidence if name not in doubts}


def as_floats(column: Column, decimal: str) -> Array:
    """The number in each record, with NaN for a blank."""
    is_number = column.kinds == NUMBER
    distinct = np.full(len(column.cells), np.nan)
    if column.numbers_are_digits:
        distinct[is_number] = column.cells[is_number]
    else:
        distinct[is_number] = [_parse(cell, decimal) for cell in column.cells[is_number]]
    if np.count_nonzero(is_number) <= FEW:
        _notice_equal_values(column, distinct)
    return distinct[column.places]


def _parse(cell: str | float, decimal: str) -> float:
    """NaN if the cell does not fit the mark, which only a code for a missing value may do."""
    if not isinstance(cell, str):
        return cell
    text = cell.translate(PLAIN)
    if not _fits(text, decimal):
        return np.nan
    return float(text.replace(_OTHER_MARK[decimal], "").replace(decimal, "."))


def _fits(text: str, decimal: str) -> bool:
    """Whether a numeral can be read with this decimal mark, and the other one for thousands."""
    if _OTHER_MARK[decimal] in text:
        return _WITH_THOUSANDS[decimal].fullmatch(text) is not None
    return text.count(decimal) < 2


def _examine(column: Column, codes: set[str]) -> Evidence:
    certain: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    has_thousands = False
    if column.numbers_are_digits:
        return Evidence(certain, doubtful, has_thousands)
    for cell in column.of_kind(NUMBER):
        if not isinstance(cell, str) or cell in codes:
            continue
        n_marks = cell.count(".") + cell.count(",")
        if n_marks == 1:
            found = doubtful if _EITHER.fullmatch(cell) else certain
            found.setdefault("." if "." in cell else ",", cell)
        elif n_marks > 1:
            has_thousands = True
            fitting = [mark for mark in ".," if _fits(cell.translate(PLAIN), mark)]
            # One that fits neither, such as 1.234,567.8, is evidence against both.
            for mark in fitting or ".,":
                certain.setdefault(mark, cell)
    return Evidence(certain, doubtful, has_thousands)


def _commonest_mark(evidence: list[Evidence], separator: str | None) -> str | None:
    """The mark that most columns show for certain. Between commas, a point wins if any has it."""
    votes = Counter(mark for column in evidence for mark in column.certain)
    if not votes:
        return None
    if separator == "," and votes["."]:
        return "."
    return "." if votes["."] >= votes[","] else ","


def _misfits(evidence: dict[str, Evidence], decimal: str, is_given: bool) -> dict[str, str]:
    """The columns with the other mark. It passes for thousands only if something shows those.

    ::

        1.5;2,5         1.5;2,500
    """
    other = _OTHER_MARK[decimal]
    thousands_are_known = is_given or any(x.has_thousands for x in evidence.values())
    doubts = {}
    for name, column in evidence.items():
        cell = column.certain.get(other)
        if cell is None and not thousands_are_known:
            cell = column.doubtful.get(other)
        if cell is None:
            continue
        fault = f"{cell!r} in column {name!r} does not fit the decimal mark {decimal!r}."
        if is_given:
            doubts[name] = f"{fault} Check `decimal`."
        elif other in column.certain:
            doubts[name] = f"The numbers mix two marks: {fault} Correct those cells."
        else:
            doubts[name] = (
                f"The numbers mix two marks: {fault} If it has thousands, pass decimal={decimal!r}."
            )
    return doubts


def _without_any_certain_mark(
    evidence: dict[str, Evidence], separator: str | None
) -> dict[str, str]:
    """``1,234`` is always in doubt. So is ``1.234``, where semicolons or commas suggest it."""
    has_commas = any("," in column.doubtful for column in evidence.values())
    points_are_in_doubt = separator == ";" or (has_commas and separator != ",")
    doubts = {}
    for name, column in evidence.items():
        for mark, cell in column.doubtful.items():
            if mark == "," or points_are_in_doubt:
                doubts[name] = _either(cell, name)
    return doubts


def _notice_points_beside_whole_numbers(
    columns: list[Column], evidence: dict[str, Evidence]
) -> None:
    """``987`` beside ``1.012`` suggests that the point separates thousands."""
    for column in columns:
        cell = evidence[column.name].doubtful.get(".")
        texts = (x for x in column.of_kind(NUMBER) if isinstance(x, str))
        if cell and any(text.isdigit() and len(text) > 1 for text in texts):
            warn(_either(cell, column.name))
            return


def _either(cell: str, name: str) -> str:
    return f"{cell!r} in column {name!r} may have decimals or thousands. {_REMEDY}"


def _notice_equal_values(column: Column, distinct: Array) -> None:
    """``1.1`` and ``1.10`` in a column of a few values may be the codes of different groups."""
    fractions = Counter(x for x in distinct.tolist() if np.isfinite(x) and not x.is_integer())
    twins = [cell for cell, x in zip(column.cells, distinct, strict=True) if fractions[x] > 1]
    if twins:
        warn(f"{listing(twins)} were read as equal. For labels, pass text=[{column.name!r}].")
