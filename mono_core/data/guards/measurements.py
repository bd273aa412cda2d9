"""The values that the guards look at, and the words with which they refuse them."""

from collections.abc import Hashable

import numpy as np

from ...core.arrays import Array, Integers
from ...errors import DataError

_MOST_ROWS = 2000
TRUE_FLOOR = (
    "If it is a true floor or ceiling, the rows are far from normal, and p-values can be too small."
)


class Measurements:
    """The columns in time order, and a sample of their rows: all of them, unless they are many.

    A guard looks at the sample, so that its cost does not grow with the table.
    """

    def __init__(
        self,
        columns: dict[Hashable, Array],
        ends: dict[Hashable, tuple[float, float]],
        groups: Integers,
    ) -> None:
        if not columns:
            raise DataError("The measurements have no values. Check how the table was read.")
        self.columns = columns
        self.ends = ends  # the least and the greatest value of each whole column
        self.groups = groups  # each row's, as a code
        self.names = list(columns)
        chosen: slice | Integers = slice(None)
        if len(groups) > _MOST_ROWS:  # not evenly spaced, since the arms may take turns
            rng = np.random.default_rng(0)
            chosen = np.sort(rng.choice(len(groups), _MOST_ROWS, replace=False))
        self.sample = np.column_stack([column[chosen] for column in columns.values()])
        self.sample_groups = groups[chosen]


def present(values: Array) -> Array:
    return values[~np.isnan(values)]


def unmeasured(sign: str) -> DataError:
    """The refusal for a ``sign`` that some values were not measured."""
    return DataError(f"{sign} If the values are real, pass check_values=False.")
