"""Refuse a row that is no subject, but the total or the mean of the others."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...errors import DataError
from ...text.messages import quote
from ..column_names import is_like_an_identifier
from .computed import EXACT, looks_computed, shows
from .measurements import Measurements, present, unmeasured

_WORDS = ["all", "average", "grand total", "mean", "median", "sum", "total", "totals"]
_NAMES = {spelling(word) for word in _WORDS for spelling in (str.lower, str.upper, str.title)}
_FOOT = 3  # rows, such as the total, the mean and the count
_FEWEST_OTHERS = 4


class _Suspect(NamedTuple):
    """A row that may summarise the others. Any rows below it at the foot are summaries too."""

    row: int
    kind: str  # "total" or "mean"

    def set_aside(self, n_rows: int) -> range:
        return range(self.row, n_rows) if self.row else range(1)


def check_names(frame: pd.DataFrame, index: pd.Index) -> None:
    """Look for a summary's name wherever the subjects' own are: in the index, or in a column."""
    columns = [frame[name] for name in frame.columns.tolist() if is_like_an_identifier(name)]
    for labels in [index, *columns]:
        if labels.dtype.kind == "O" and not isinstance(labels, pd.MultiIndex):
            is_named = np.asarray(labels.isin(_NAMES))
            if is_named.any():
                raise _refusal(frame.index[is_named][0], "is named as a summary of the others")


def check(table: Measurements, rows: pd.Index) -> None:
    """Look at the values of the first row, and of the last few."""
    if len(rows) <= _FEWEST_OTHERS:
        return

    places = [*range(max(len(rows) - _FOOT, _FEWEST_OTHERS), len(rows)), 0]
    suspects = [_Suspect(row, kind) for row in places for kind in ("total", "mean")]
    for name in table.names:
        suspects = _that_fit(suspects, table.columns[name], table.ends[name])
        if not suspects:  # as a rule, after the first column
            return
    for suspect in suspects:
        if any(_is_no_chance(suspect, column) for column in table.columns.values()):
            raise _refusal(rows[suspect.row], f"is the {suspect.kind} of the others")


def _that_fit(suspects: list[_Suspect], column: Array, ends: tuple[float, float]) -> list[_Suspect]:
    """Those whose value in this column is the total or the mean, or is left blank."""
    is_seen = ~np.isnan(column)
    whole_total, whole_count = float(column.sum(where=is_seen)), np.count_nonzero(is_seen)
    fitting = []
    for suspect in suspects:
        value = float(column[suspect.row])
        aside = [float(column[row]) for row in suspect.set_aside(len(column)) if is_seen[row]]
        total, count = whole_total - sum(aside), whole_count - len(aside)
        if math.isnan(value) or not count:
            fits = math.isnan(value)
        elif suspect.kind == "total":
            fits = math.isclose(value, total, rel_tol=EXACT)
        else:
            fits = shows(value, total / count, spread=ends[1] - ends[0])
        if fits:
            fitting.append(suspect)
    return fitting


def _is_no_chance(suspect: _Suspect, column: Array) -> bool:
    """Small whole numbers can add up, or equal their mean, by chance."""
    value = column[suspect.row]
    others = present(np.delete(column, suspect.set_aside(len(column))))
    if np.isnan(value) or len(others) < _FEWEST_OTHERS:
        return False
    if suspect.kind == "total":
        return bool(abs(value) > 2 * abs(others).max())
    return looks_computed(value, others)


def _refusal(label: Hashable, fault: str) -> DataError:
    return unmeasured(
        f"Row {quote(label)} {fault}, and would be analysed as a subject. Drop it, and any like "
        f"it: data.drop(index={quote(label)})."
    )
