"""Which character separates the cells of a text file."""

import re
from collections import Counter

from .cell_values import is_blank, is_number

# In order of preference, since a comma is the likeliest to be part of a cell.
_MARKS = "\t;|,"
_MOSTLY = 0.75

Split = list[list[str]]  # the cells of each line


def find_separator(sample: str) -> str:
    """The mark that splits a file's first lines best, or a space."""
    unquoted = re.sub(r'"[^"]*"', "x", sample)
    lines = [line for line in unquoted.split("\n") if line.strip()]
    if _is_one_column(unquoted.strip("\n").split("\n")):
        return "\t"

    splits = {mark: [line.split(mark) for line in lines] for mark in _MARKS}
    mark = max(_MARKS, key=lambda mark: _fit(splits[mark]))
    n_marked = sum(mark in line.strip() for line in lines)
    n_spaced = _n_agreeing([line.split() for line in lines])
    if n_spaced > 2 * n_marked and any(map(is_number, unquoted.split())):
        return " "
    if n_spaced >= _n_agreeing(splits[mark]) and _leaves_spaced_numbers(splits[mark]):
        return " "
    return mark


def _is_one_column(lines: list[str]) -> bool:
    """A first line with no mark, and right below it numbers, even if they have decimal commas."""
    first, *others = [line.strip() for line in lines]
    if any(mark in first for mark in _MARKS) or others[:1] == [""]:
        return False
    alone = [line for line in others if " " not in line and (is_number(line) or is_blank(line))]
    return len(alone) > _MOSTLY * len(others)


def _n_agreeing(split: Split) -> int:
    """The most lines that have the same number of cells, if that is two or more."""
    widths = Counter(len(cells) for cells in split if len(cells) > 1)
    return max(widths.values(), default=0)


def _fit(split: Split) -> int:
    """Lines that agree, plus digits that stand in numbers: a wrong mark leaves them in words."""
    cells = [cell.strip() for cells in split for cell in cells]
    numbers = "".join(filter(is_number, cells))
    return _n_agreeing(split) + sum(map(str.isdigit, numbers))


def _leaves_spaced_numbers(split: Split) -> bool:
    """Most lines still have a cell such as ``32 16 24``."""

    def is_several_numbers(cell: str) -> bool:
        return sum(map(is_number, cell.split(" "))) > 1

    return sum(any(map(is_several_numbers, cells)) for cells in split) > len(split) / 2
