"""A file's cells in rows, and the cells of one column."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..core.arrays import Integers
from .cell_values import Cell, tidy

# Rows of cells by their line, which is counted from 1.
Rows = dict[int, list[Cell]]


class Sheet(NamedTuple):
    """The rows that are not empty."""

    grid: NDArray[np.object_]  # short rows are filled out with empty cells
    lines: Integers  # on which each row starts
    lengths: Integers  # how many cells each row had in the file

    def take(self, which: Any) -> "Sheet":
        return Sheet(self.grid[which], self.lines[which], self.lengths[which])

    def rows(self, which: Any) -> Rows:
        """Some rows, each with the tidy cells that it had in the file."""
        return {
            int(line): list(map(tidy, cells[:length]))
            for cells, line, length in zip(*self.take(which), strict=True)
        }


class Column(NamedTuple):
    """Each distinct cell is held once, so that it is examined once."""

    name: str
    cells: list[Cell]
    places: Integers  # of each record's cell among ``cells``
    lines: Integers  # of each record
    is_digits: bool  # every cell is plain digits, as row numbers are, so none needs examining

    @classmethod
    def of(cls, name: str, values: NDArray[np.object_], lines: Integers) -> "Column":
        places, distinct = pd.factorize(values)
        cells = distinct.tolist()
        text = "".join(cells) if pd.api.types.infer_dtype(distinct) == "string" else ""
        is_digits = text.isascii() and text.isdigit() and "" not in cells
        return cls(name, cells if is_digits else list(map(tidy, cells)), places, lines, is_digits)

    def spread(self, values: Any) -> Any:
        """A value for each record, from one for each distinct cell."""
        return np.asarray(values)[self.places]
