"""A user's table as a monotone sample: its columns in order, its steps and its groups."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array, Integers
from ..core.staircase import Staircase
from ..errors import DataError, NotMonotoneError
from ..text.messages import listing, quote
from . import groups, tables
from .gate import checked_table
from .guards import visit_order
from .tables import Columns, Data, Group


class Arranged(NamedTuple):
    """Some columns in the caller's order, and where each stands in the monotone order."""

    names: list[Hashable]
    places: list[int]


class Study(NamedTuple):
    """Monotone data, ready for the papers' tests.

    A *given* column is one that a test conditions on, and does not test. A *cell* is the rows of
    one group at one step. With m groups, group g at step i is cell i × m + g, counting from 0.
    """

    columns: list[Hashable]  # in the caller's order
    timeline: list[Hashable]  # in time order
    ordered: list[Hashable]  # the given ones first, and then from most to least observed
    given: int  # how many are given
    groups: list[Hashable]
    design: Staircase
    subjects: pd.Index
    values: list[Array]  # the columns, in the order of ``ordered``
    cells: Integers  # each row's cell; an empty row is one step past the last

    @property
    def row_groups(self) -> Integers:
        """Each row's group."""
        return self.cells % self.design.n_groups

    def typical_row(self) -> Array:
        """A complete row. Means measured from it keep their digits however large the values."""
        row = int(np.argmin(self.cells))  # the lowest cells are those of the complete rows
        return np.array([column[row] for column in self.values])

    def one_group(self, group: int) -> "Study":
        """A group as a sample of its own."""
        members = self.row_groups == group
        return self._replace(
            groups=[self.groups[group]],
            design=Staircase(self.design.dims, self.design.counts[group]),
            subjects=self.subjects[members],
            values=[column[members] for column in self.values],
            cells=self.cells[members] // self.design.n_groups,
        )

    def in_callers_order(self, start: int = 0) -> Arranged:
        """The columns from ``start`` on. Their places count from there."""
        place = {name: j for j, name in enumerate(self.ordered[start:])}
        names = [name for name in self.columns if name in place]
        return Arranged(names, [place[name] for name in names])


def as_study(
    data: Data,
    group: Group,
    columns: Columns,
    given: Columns = None,
    *,
    check_values: bool,
    needs_groups: bool = False,
    in_time_order: bool = False,
) -> Study:
    """Check the data, and find their pattern.

    A test that takes the columns ``in_time_order`` is refused if their labels contradict that.
    """
    table = checked_table(
        data, group, columns, check_values=check_values, needs_groups=needs_groups
    )
    values, rows, names = table.values, table.frame.index, list(table.values)
    remedy = "Choose among those. If you pass `columns`, list the given ones there too."
    leading = tables.select(names, given, "given", remedy)
    seen = {name: _count(values[name]) for name in names}
    if in_time_order:
        tested = [name for name in table.timeline if name not in leading]
        visit_order.check_stated(tested)
        visit_order.check_pattern(tested, seen)
    # The sort is stable, so columns that are equally observed stay in time order.
    ordered = sorted(table.timeline, key=lambda name: (name not in leading, -seen[name]))
    lengths = _row_lengths(ordered, values, rows, len(leading))
    groups.require_labels(table.groups, lengths > 0, rows)
    group_names, row_groups = table.groups
    if needs_groups and len(group_names) < 2:
        raise DataError(f"There is only one group, {listing(group_names)}. Use one_sample.")

    # A step ends wherever a column is more observed than the next.
    attendance = [seen[name] for name in ordered] + [0]
    dims = [size for size in range(len(names), 0, -1) if attendance[size - 1] > attendance[size]]
    cells = _cells(lengths, row_groups, dims, len(group_names))
    design = _design(cells, dims, group_names)
    arrays = [values[name] for name in ordered]
    return Study(
        columns=names,
        timeline=table.timeline,
        ordered=ordered,
        given=len(leading),
        groups=group_names,
        design=design,
        subjects=rows,
        values=arrays,
        cells=cells,
    )


def _count(column: Array) -> int:
    return len(column) - int(np.count_nonzero(np.isnan(column)))


def _row_lengths(
    ordered: list[Hashable], values: dict[Hashable, Array], rows: pd.Index, given: int
) -> Integers:
    """How many values each row holds, provided that they are its first ones."""
    lengths = np.zeros(len(rows), dtype=np.int16)
    has_previous = np.ones(len(rows), dtype=bool)
    for j, name in enumerate(ordered):
        present = ~np.isnan(values[name])
        gaps = present & ~has_previous
        if gaps.any():
            where = f"rows {listing(rows[gaps])} have {quote(name)} but not {quote(ordered[j - 1])}"
            fault = f"The data are not monotone: {where}, and other rows do the reverse."
            if j == given:
                fault = f"A given variable must be observed wherever a tested one is, but {where}."
            raise NotMonotoneError(
                f"{fault} mc.mmrm uses every value, whatever the pattern. For the exact tests, "
                "mc.make_monotone(data) cuts each row at its first gap. To see the gaps, use "
                "mc.attendance."
            )
        lengths += present
        has_previous = present
    return lengths


def _cells(lengths: Integers, row_groups: Integers, dims: list[int], n_groups: int) -> Integers:
    """Each row's cell, as `Study` defines it."""
    n_steps = len(dims)
    # NumPy sorts small integers much faster, and the rows will be sorted by their cells.
    small = np.min_scalar_type((n_steps + 1) * n_groups)
    # A row's length is one of ``dims``, or else 0, which is given the step past the last.
    step_of_length = np.full(dims[0] + 1, n_steps, dtype=small)
    step_of_length[dims] = np.arange(n_steps)
    first_cell_of_length = step_of_length * small.type(n_groups)
    # An empty row may have no group, and then its code is −1.
    return first_cell_of_length.take(lengths) + np.maximum(row_groups, 0).astype(small)


def _design(cells: Integers, dims: list[int], group_names: list[Hashable]) -> Staircase:
    shape = (len(dims) + 1, len(group_names))  # steps by groups, with a step for the empty rows
    with_empty_rows = np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)
    counts = with_empty_rows[:-1].T  # groups by steps
    for name, own in zip(group_names, counts, strict=True):
        if not own.any():
            raise DataError(f"Group {quote(name)} has no values. Drop its rows.")
    return Staircase(dims, counts)
