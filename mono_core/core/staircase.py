"""The staircase of a monotone sample: how many rows hold how many variables."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import DataError
from ..text.messages import listing
from .arrays import Integers
from .limits import check_groups, check_variables

_MOST_ROWS = 1e12  # in one entry of `counts`


class Block(NamedTuple):
    """The variables that the rows of one step hold, and those of the next step do not."""

    step: int  # i, counted from 0. Step 0 is the complete rows, so its block is the last variables
    variables: slice


@dataclass(frozen=True, init=False)
class Staircase:
    """A design, as numbers. ``mono_core.Design`` adds the methods that return tables."""

    dims: tuple[int, ...]  # p_i
    counts: tuple[tuple[int, ...], ...]  # n_i^g, as groups by steps

    def __init__(self, dims: ArrayLike, counts: ArrayLike) -> None:
        sizes = np.atleast_1d(_whole_numbers(dims, "dims"))
        table = np.atleast_2d(_whole_numbers(counts, "counts"))
        if sizes.ndim != 1 or sizes[-1] < 1 or (sizes[1:] >= sizes[:-1]).any():
            raise DataError(
                "`dims` is the number of variables at each step. It must be positive "
                f"and strictly decreasing, such as (4, 3, 1), not {dims!r}."
            )
        if table.ndim != 2 or table.shape[1] != len(sizes):
            raise DataError(
                f"`counts` needs one number for each of the {len(sizes)} steps in "
                f"`dims`, in one row for each group, but its shape is {table.shape}."
            )
        check_variables(int(sizes[0]))
        check_groups(len(table))
        if not table[:, 0].any() or not table.any(axis=1).all():
            raise DataError("`counts` must give every group a row, and some complete rows.")
        # The class is frozen, so that a design can be a key of the cache of null distributions.
        object.__setattr__(self, "dims", tuple(sizes.tolist()))
        object.__setattr__(self, "counts", tuple(map(tuple, table.tolist())))

    @property
    def n_variables(self) -> int:
        """p, the number of variables."""
        return self.dims[0]

    @property
    def n_groups(self) -> int:
        """m, the number of groups."""
        return len(self.counts)

    @property
    def n_steps(self) -> int:
        """k, the number of steps."""
        return len(self.dims)

    @property
    def n_rows(self) -> int:
        """N, the number of rows in all the groups."""
        return int(self.rows[:, -1].sum())

    @cached_property
    def rows(self) -> Integers:
        """r_i^g, the rows at steps 1 to i, as groups by steps."""
        rows = np.cumsum(self.counts, axis=1)
        rows.flags.writeable = False
        return rows

    @cached_property
    def seen(self) -> Integers:
        """The rows that hold each variable, as groups by variables."""
        block_sizes = -np.diff([*self.dims, 0])  # p_i − p_(i+1)
        last_variable_first = np.repeat(self.rows, block_sizes, axis=1)
        seen = last_variable_first[:, ::-1]
        seen.flags.writeable = False
        return seen

    def blocks(self, start: int = 0, stop: int | None = None) -> list[Block]:
        """The blocks of variables that have the same rows (chapter 2).

        Args:
            start: The first variable wanted, counted from 0.
            stop: The variable after the last one wanted. By default, all the rest are.

        Returns:
            Each block's step and its slice of the variables, with the first variables first.

        Example:
            >>> [(step, part.start, part.stop) for step, part in mc.Design((3, 2), (9, 4)).blocks()]
            [(1, 0, 2), (0, 2, 3)]
        """
        stop = self.n_variables if stop is None else stop
        blocks = []
        for step, (held, held_by_next) in enumerate(pairwise((*self.dims, 0))):
            first = max(held_by_next, start)
            end = min(held, stop)
            if first < end:
                blocks.append(Block(step, slice(first, end)))
        return blocks[::-1]


def require_complete_rows(
    design: Staircase, extra_rows: int, whose: str = "", names: Sequence[Hashable] = ()
) -> None:
    """Refuse a design with fewer complete rows than its variables plus ``extra_rows``.

    ``whose``, such as " of group 'a'", and the columns' ``names`` are only for the message.
    """
    complete = int(design.rows[:, 0].sum())
    needed = design.n_variables + extra_rows
    if complete >= needed:
        return
    # The first j columns would work if enough rows hold column j.
    needed_for_first = np.arange(1, design.n_variables + 1) + extra_rows
    usable = int(np.sum(design.seen.sum(axis=0) >= needed_for_first))
    remedy = "No choice of columns would work: more subjects are needed."
    if usable:
        remedy = f"The first {usable} of the columns would work."
    if usable and names:
        remedy += f" Choose {listing(names[:usable], most=12)} with `columns=`."
    raise DataError(
        f"Too few complete rows{whose}: there are {complete}, and {needed} are needed "
        f"for {design.n_variables} variables. {remedy}"
    )


def _whole_numbers(values: ArrayLike, name: str) -> Integers:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array([])  # which is refused below
    whole = (numbers >= 0) & (numbers < _MOST_ROWS) & (numbers == np.floor(numbers))
    if not numbers.size or not whole.all():
        raise DataError(f"`{name}` must hold whole numbers, none negative, in rows of one length.")
    return numbers.astype(np.int64)
