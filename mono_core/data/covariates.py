"""A covariate as numbers: itself, or an indicator of each level of a factor."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array, Mask
from ..core.limits import ROUNDING
from ..errors import DataError
from ..text.messages import quote
from . import column_names, groups, numbers
from .guards import missing_codes

# More whole numbers than this, held as text, are taken for measurements.
_MOST_CODES = 12


class Covariate(NamedTuple):
    """A coded covariate: one column of numbers, or an indicator of each level after the first."""

    name: Hashable
    levels: list[Hashable]  # empty if it is numeric
    values: Array  # subjects by those columns, less the centre
    centre: Array  # each column's mean among the subjects who have a value
    shared: bool = False  # whether it has one effect for all visits
    by_group: bool = False  # whether each group has its own effect

    @property
    def labels(self) -> list[Hashable]:
        """A label for each column of ``values``."""
        if not self.levels:
            return [self.name]
        return [f"{self.name}[{level}]" for level in self.levels[1:]]


def code(
    name: Hashable, column: pd.Series, counted: Mask, has_value: Mask, check_values: bool
) -> Covariate:
    """Code a column that is present in the ``counted`` rows. In the others it may give NaN."""
    column = groups.as_labels(column)
    levels: list[Hashable] = []
    is_time_or_complex = column.dtype.kind in "mMc"  # no factor either: as_floats refuses it
    if numbers.is_numeric(column) or is_time_or_complex:
        values = numbers.as_floats(column, name)[:, None]
        numbers.require_usable(name, values[:, 0], numbers.ends(values[:, 0]), column.index)
        if check_values:
            missing_codes.check_column(name, values[:, 0])
            _require_no_site_codes(name, values[counted, 0])
    else:
        labels = column[counted]
        coded = groups.encode(labels, len(labels), check_values, covariate=name)
        groups.require_labels(coded, counted[counted], labels.index, what=quote(name))
        levels = coded.names
        values = _indicators(column, levels)
        _check_text(name, column, levels)

    used = values[has_value]
    varies = np.ptp(used, axis=0) > ROUNDING * abs(used).max(axis=0)
    if not varies.any():
        raise DataError(f"The covariate {quote(name)} is constant. Leave it out of the model.")
    centre = used.mean(axis=0)
    return Covariate(name, levels, values - centre, centre)


def _indicators(column: pd.Series, levels: list[Hashable]) -> Array:
    """A column for each level after the first. A row with any other label is NaN."""
    codes = pd.Index(levels, tupleize_cols=False).get_indexer(column)
    indicators = np.eye(len(levels))[codes, 1:]
    indicators[codes < 0] = np.nan
    return indicators


def _require_no_site_codes(name: Hashable, values: Array) -> None:
    """Sites 101 to 107 are labels, and a slope on them means nothing."""
    distinct = np.unique(values)
    are_whole = (distinct % 1 == 0).all()
    # With only two codes, a slope and a factor are the same model.
    are_several_that_repeat = 2 < len(distinct) <= len(values) / 2
    if are_whole and are_several_that_repeat and _is_named_like_labels(name):
        raise DataError(
            f"The covariate {quote(name)} looks like the codes of {len(distinct)} sites or "
            "blocks, but it is numeric, so it would get a slope. Make it a factor: "
            f"data.astype({{{quote(name)}: 'category'}}). If it is a quantity, pass "
            "check_values=False."
        )


def _is_named_like_labels(name: Hashable) -> bool:
    return column_names.is_like_a_site(name) or column_names.is_like_an_identifier(name)


def _check_text(name: Hashable, column: pd.Series, levels: list[Hashable]) -> None:
    """Text is a factor, unless it looks like measurements: with decimals, or many numerals."""
    numerals = pd.to_numeric(pd.Series(levels).astype(str), errors="coerce").dropna()
    has_decimals = (numerals % 1 > 0).any()
    are_many = len(numerals) > _MOST_CODES and not _is_named_like_labels(name)
    mostly_numerals = len(numerals) > max(len(levels) / 2, 2)
    looks_measured = mostly_numerals and (has_decimals or are_many)
    if column.dtype == "category" or not looks_measured:
        return
    raise DataError(
        f"The covariate {quote(name)} is text, so each of its {len(levels)} values would be a "
        f"level. {numbers.how_to_convert(column)} If it is a factor, make it categorical."
    )
