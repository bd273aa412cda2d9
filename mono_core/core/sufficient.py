"""The sufficient statistics of a monotone sample (chapter 2)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from . import triangular
from .arrays import Array, Integers
from .limits import COLLINEAR, MAX_MAGNITUDE, ROUNDING
from .products import einsum
from .staircase import Staircase

# The rows are summed in chunks of about this many values, which fit the processor's cache.
_CHUNK_VALUES = 2**18
# But with many steps a chunk is larger, so that it has this many rows for each step.
_LEAST_ROWS_A_STEP = 32


class Moments(NamedTuple):
    """The rows of steps 1 to i, cut to their first p_i variables."""

    means: Array  # M_i^g, as (variables, groups, draws)
    scatter: Array  # W_i, pooled within groups, as (variables, variables, draws)


class Step(NamedTuple):
    """The same rows, with the scatter matrix factored: W_i = C_i C_i′."""

    rows: Integers  # r_i^g, for each group
    means: Array  # M_i^g, as in `Moments`
    cholesky: Array  # C_i, as (variables, variables, draws)


class _Sums(NamedTuple):
    """Of the rows of one step, each measured from its group's anchor."""

    totals: Array  # as (variables, groups)
    products: Array  # as (variables, variables)


class Singular(Exception):
    """A variable adds nothing to those before it, in the rows of some step."""

    def __init__(self, variable: int, n_rows: int, is_constant: bool) -> None:
        super().__init__(variable, n_rows, is_constant)
        self.variable = variable
        self.n_rows = n_rows
        self.is_constant = is_constant


def summarise(
    design: Staircase, columns: Sequence[Array], cells: Integers, origin: Array
) -> list[Moments]:
    """The moments of every step of one data set, with the means measured from ``origin``.

    ``columns`` are in monotone order. ``cells`` says where each row belongs, as
    step × groups + group; a row whose step is past the last is left out.

    For step i, let ``rows`` be a group's rows of steps 1 to i, cut to p_i variables. Plainly,

        M_i^g = rows.mean(axis=0) − origin
        W_i   = the sum over the groups of (rows − their mean)′ (rows − their mean)

    That would read each row twice for every step. The code below reads it once, since

        Σ (x − x̄)(x − x̄)′ = Σ (x − a)(x − a)′ − n (x̄ − a)(x̄ − a)′

    for any fixed *anchor* a, and sums about a can be added up a chunk and a step at a time.
    """
    # A group's anchor is its first complete row. Squares about it lose no digits to a large mean.
    anchor_rows = [int(np.argmax(cells == group)) for group in range(design.n_groups)]
    anchors = np.array([column[anchor_rows] for column in columns])  # as (variables, groups)
    sums = [_Sums(np.zeros((p, design.n_groups)), np.zeros((p, p))) for p in design.dims]

    chunk = max(_CHUNK_VALUES // len(columns), _LEAST_ROWS_A_STEP * design.n_steps)
    for start in range(0, len(cells), chunk):
        part = slice(start, start + chunk)
        _add_rows(sums, [column[part] for column in columns], cells[part], anchors)

    # So far each step has only its own rows. It also needs those of the steps before it.
    for earlier, (totals, products) in pairwise(sums):
        size = len(totals)
        totals += earlier.totals[:size]
        products += earlier.products[:size, :size]

    moments = []
    for rows, (totals, products) in zip(design.rows.T, sums, strict=True):
        size = len(totals)
        offsets = totals / rows  # of each group's mean from its anchor
        means = anchors[:size] - origin[:size, None] + offsets
        products -= offsets @ totals.T  # which makes them products about the means
        moments.append(Moments(means[..., None], products[..., None]))
    return moments


def _add_rows(sums: list[_Sums], columns: list[Array], cells: Integers, anchors: Array) -> None:
    """Add Σ (x − a) and Σ (x − a)(x − a)′ of some rows to the sums of their steps, in place.

    Sorting the rows first makes each step one slice, and its products one matrix product.
    """
    n_groups = anchors.shape[1]
    order = np.argsort(cells, kind="stable")  # by step, and by group within a step
    values = np.empty((len(columns), len(order)))
    for column, sorted_column in zip(columns, values, strict=True):
        column.take(order, out=sorted_column, mode="clip")  # "clip" spares NumPy a copy
    n_cells = n_groups * (len(sums) + 1)  # with one more step, for the rows that are left out
    counts = np.bincount(cells, minlength=n_cells).reshape(-1, n_groups)  # as (steps, groups)

    start = 0
    for by_group, (totals, products) in zip(counts, sums, strict=False):
        size = len(totals)
        stop = start + by_group.sum()
        rows = values[:size, start:stop]
        rows -= anchors[:size].repeat(by_group, axis=1)
        # reduceat adds up each group's run of rows, but would not give zero for an empty run.
        present = by_group > 0
        first_of_group = by_group.cumsum() - by_group
        totals[:, present] += np.add.reduceat(rows, first_of_group[present], axis=1)
        products += rows @ rows.T
        start = stop


def rounding_noise(moments: Sequence[Moments], origin: Array) -> Array:
    """The variance that rounding alone could give each variable of one data set."""
    magnitudes = abs(moments[0].means[..., 0] + origin[:, None]).max(axis=1)
    return np.maximum(ROUNDING * magnitudes, 1 / MAX_MAGNITUDE) ** 2


def factor(design: Staircase, moments: Sequence[Moments], noise: Array) -> list[Step]:
    """Factor each scatter matrix of one data set, or raise `Singular`.

    ``noise`` is the variance that rounding could give each variable, as from `rounding_noise`.
    """
    steps = []
    for rows, (means, scatter) in zip(design.rows.T, moments, strict=True):
        cholesky = triangular.cholesky(scatter)
        total = scatter[..., 0].diagonal()
        unexplained = cholesky[..., 0].diagonal() ** 2  # by the earlier variables
        from_rounding = rows.sum() * noise[: len(means)]
        varies = unexplained > COLLINEAR * total + from_rounding
        if not varies.all():
            j = int(np.argmin(varies))  # the first that does not
            raise Singular(j, int(rows.sum()), is_constant=total[j] <= from_rounding[j])
        steps.append(Step(rows, means, cholesky))
    return steps


def merge_groups(step: Step, size: int, known: bool) -> Step:
    """The first ``size`` variables of a step, fitted with one mean for all groups.

    That mean is zero if it is ``known``, and the grand mean otherwise.
    """
    means = step.means[:size]
    shares = np.zeros(len(step.rows)) if known else step.rows / step.rows.sum()
    common = einsum("jgb,g->jb", means, shares)[:, None]
    # The scatter about the common mean is W + YY′, where Y is `between`.
    between = (means - common) * np.sqrt(step.rows)[:, None]
    cholesky = triangular.update(step.cholesky[:size, :size], between)
    return Step(step.rows, np.broadcast_to(common, means.shape), cholesky)
