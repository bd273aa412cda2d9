"""Where a table starts: at its row of names, below any title, or at its first record."""

import re
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

import numpy as np

from ..errors import DataError
from .cell_values import Cell, is_number, is_word, label
from .options import Options
from .sheet import Sheet

_SAMPLE_ROWS = 200
_YEARS = range(1900, 2100)


class Start(NamedTuple):
    line: int
    has_names: bool


class Sample:
    """A file's first rows. The later half of them shows what a record looks like."""

    def __init__(self, sheet: Sheet, is_spaced: bool) -> None:
        self.rows = sheet.rows(slice(_SAMPLE_ROWS))
        self.is_spaced = is_spaced
        records = list(self.rows.values())[len(self.rows) // 2 :]
        columns: dict[int, list[Cell]] = {}
        for cells in records:
            for place, cell in enumerate(cells):
                if cell != "":
                    columns.setdefault(place, []).append(cell)
        self.width = mode(map(len, records)) if is_spaced else len(columns)
        self.numeric = {
            place
            for place, cells in columns.items()
            if sum(map(is_number, cells)) > sum(map(is_word, cells))
        }

    def filled(self, line: int) -> dict[int, Cell]:
        """A row's cells that are not empty, by their place."""
        return {place: cell for place, cell in enumerate(self.rows[line]) if cell != ""}

    def over_numbers(self, line: int) -> list[Cell]:
        """A row's cells in the columns of numbers."""
        return [cell for place, cell in self.filled(line).items() if place in self.numeric]

    def below(self, line: int, place: int) -> list[Cell]:
        """A column's cells below a row, but for those in copies of that row."""
        later = [x for number, x in self.rows.items() if number > line and x != self.rows[line]]
        return [cells[place] for cells in later if place < len(cells) and cells[place] != ""]

    def misfit(self, line: int) -> int:
        """By how many cells a row is wider or narrower than the table."""
        cells = self.rows[line] if self.is_spaced else self.filled(line)
        return abs(len(cells) - self.width)


def find_start(sheet: Sheet, is_spaced: bool, options: Options) -> Start:
    """The header is the row of names above the first row of numbers, or else may be that row."""
    sample = Sample(sheet, is_spaced)
    lines = list(sample.rows)
    if not sample.numeric:
        full = (line for line in lines if len(sample.filled(line)) > sample.width / 2)
        return Start(next(full, lines[0]), has_names=True)

    first = next((line for line in lines if _holds_numbers(sample, line)), lines[-1])
    above = [line for line in lines if line < first]
    # Between spaces, a line in the midst of prose may have as many words as there are columns.
    prose_ends = max((line for line in above if is_spaced and sample.misfit(line) > 1), default=0)
    named = [line for line in above if line > prose_ends and _holds_names(sample, line)]
    if named:
        header = min(named, key=sample.misfit)
        is_a_title = header + 1 not in lines and sample.misfit(header) > sample.misfit(first)
        if is_a_title and _names_visits(sample, first):
            return Start(first, has_names=True)
        _refuse_second_header(sample, header, named, options)
        _refuse_numbers_above(sample, header)
        return Start(header, has_names=True)

    if _names_visits(sample, first):
        return Start(first, has_names=True)
    start = next((line for line in above if not _is_title(sample, line)), first)
    if start == first and _could_be_names(sample, first):
        raise DataError(
            f"Line {first} could be names or data. Pass header_row={first} if it holds the names, "
            f"or {_no_header(above, options)} if it is a subject."
        )
    return Start(start, has_names=False)


def _no_header(titles: list[int], options: Options) -> str:
    return f"header_row=0, {options.also_skipping(titles)}" if titles else "header_row=0"


def _holds_numbers(sample: Sample, line: int) -> bool:
    """It has numbers in half of the columns of numbers."""
    if sample.is_spaced and sample.misfit(line) > 1:
        return False
    return sum(map(is_number, sample.over_numbers(line))) >= len(sample.numeric) / 2


def _holds_names(sample: Sample, line: int) -> bool:
    """It has words over half of the columns of numbers, and is more than a title in one cell."""
    may_lack_a_name = sample.misfit(line) <= 1 and line + 1 in sample.rows
    if len(sample.filled(line)) == 1 < sample.width and not may_lack_a_name:
        return False
    if any(map(is_number, sample.rows[line])) and _is_like_a_record(sample, line):
        return False
    return sum(map(is_word, sample.over_numbers(line))) >= len(sample.numeric) / 2


def _is_title(sample: Sample, line: int) -> bool:
    """It has no number, or more words than numbers where the records have numbers."""
    cells = sample.over_numbers(line)
    n_words = sum(map(is_word, cells))
    if n_words == 0 and sample.misfit(line) == 0:  # a record, even if all its numbers are NA
        return False
    if not sample.is_spaced and _is_like_a_record(sample, line):
        return False
    n_numbers = sum(map(is_number, cells))
    return n_numbers == 0 or n_words > n_numbers


def _is_like_a_record(sample: Sample, line: int) -> bool:
    """One of its labels recurs below but for its digits (P1, P2), or it starts a count from 1."""
    for place, cell in sample.filled(line).items():
        below = sample.below(line, place)
        if is_word(cell) and _shape(cell) in map(_shape, below):
            return True
        if place == 0 and [label(x) for x in [cell, *below[:2]]] == ["1", "2", "3"]:
            return True
    return False


def _refuse_second_header(sample: Sample, header: int, named: list[int], options: Options) -> None:
    extra = [line for line in named if line > header and not _is_like_a_record(sample, line)]
    if extra:
        raise DataError(
            f"Lines {header} and {extra[0]} both look like a header. Pass "
            f"{options.also_skipping(extra)} to use the first, or header_row={extra[-1]}. If line "
            f"{extra[0]} is a subject, pass header_row={header}."
        )


def _refuse_numbers_above(sample: Sample, header: int) -> None:
    """A title may have a number or two, but rows of them may be the table that is wanted."""
    above = [cells for line, cells in sample.rows.items() if line < header]
    if sum(sum(map(is_number, cells)) >= sum(map(is_word, cells)) for cells in above) > 2:
        raise DataError(
            f"There are rows of numbers above the header. To leave them out, pass "
            f"header_row={header}. To read them, put the other table's lines in `skip_rows`."
        )


def _names_visits(sample: Sample, line: int) -> bool:
    """Times beside a name: ``id,4,8`` if ids are numbers; ``arm,0,4``; ``arm,2019,2020,2021``."""
    cells = sample.rows[line]
    if not _are_times(cells) or _is_like_a_record(sample, line):
        return False
    times = _numbers(cells)
    are_years = len(times) > 2 and set(np.diff(times)) == {1} and times[0] in _YEARS
    are_typical = times[:1] == [0] or are_years
    return any(map(_is_name, cells if are_typical else sample.over_numbers(line)))


def _could_be_names(sample: Sample, line: int) -> bool:
    """Times in order, such as ``0,4,8``, with nothing to show that they are measurements."""
    cells = sample.rows[line]
    if _is_like_a_record(sample, line) or len(cells) == 1:
        return False
    if any(map(_is_name, sample.over_numbers(line))):
        return True
    return _are_times(cells) and not _is_like_growth(sample, line)


def _is_like_growth(sample: Sample, line: int) -> bool:
    """Most later rows rise too, and none of this row's numbers is far from its column's."""
    first = _numbers(sample.rows[line])
    later = [_numbers(cells) for number, cells in sample.rows.items() if number > line]
    rising = np.array([x for x in later if len(x) == len(first) and _rises(x)])
    if len(rising) <= len(later) / 2 or 0 in first:
        return False
    return bool((abs(first - rising.mean(axis=0)) <= 3 * rising.std(axis=0)).all())


def _is_name(cell: Cell) -> bool:
    return is_word(cell) and label(cell)[0].isalpha()


def _are_times(cells: list[Cell]) -> bool:
    """Its numbers are round and rise, as 0, 0.5, 2 do; or they are all different years."""
    numbers = _numbers(cells)
    if len(numbers) < sum(map(is_number, cells)):  # no time is written as 1e-5 or 29%
        return False
    are_years = all(number in _YEARS for number in numbers) and len(set(numbers)) == len(numbers)
    return are_years or (_rises(numbers) and all(number % 0.25 == 0 for number in numbers))


def _numbers(cells: list[Cell]) -> list[float]:
    """The cells that are written like 4, -1.5 or 1,5, as numbers."""
    texts = [label(cell).replace(",", ".") for cell in cells]
    return [float(text) for text in texts if re.fullmatch(r"-?\d+(\.\d+)?", text)]


def _rises(numbers: list[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(numbers))


def _shape(cell: Cell) -> str:
    return re.sub(r"\d+", "0", label(cell))
