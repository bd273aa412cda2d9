"""Vectors and contrasts, checked and aligned by label."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import MAX_MAGNITUDE
from ..errors import DataError
from ..text.messages import listing, quote
from .other_libraries import as_pandas

# These are open to any library's types: a number, a list, an array, a Series or a dict.
Vector = Any  # one number for each variable, or one for all
Matrix = Any  # rows of those, which may be a table or a dict of rows
Weights = Matrix  # a contrast, or several

# Weights count as summing to zero if their sum is below this share of their sizes.
_BALANCE = 1e-9


class Combinations(NamedTuple):
    """Linear combinations of the variables."""

    names: list[Hashable]
    weights: Array  # as (combinations, variables)


def finite(values: Matrix, argument: str) -> Array:
    """The argument as an array of floats, of any shape."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)  # to be refused below, with the same message
    if not (abs(array) < MAX_MAGNITUDE).all() or np.ma.is_masked(values):
        raise DataError(
            f"`{argument}` must hold finite numbers, below {MAX_MAGNITUDE:g}, with none missing "
            "and in rows of one length."
        )
    return array


def vector(values: Vector, names: Sequence[Hashable], argument: str) -> Array:
    """One number for each name: by label if it has labels, and otherwise by position."""
    values = as_pandas(values)
    if isinstance(values, pd.DataFrame) and len(values) == 1:
        values = values.iloc[0]
    if isinstance(values, Mapping | pd.Series):
        require_labels(list(values.keys()), names, argument)
        values = [values[name] for name in names]
    array = finite(values, argument)
    if array.shape not in ((), (len(names),)):
        raise DataError(
            f"`{argument}` needs one number for each of "
            f"{listing(names)}, but its shape is {array.shape}."
        )
    return np.broadcast_to(array, len(names))


def contrasts(
    values: Weights, names: Sequence[Hashable], argument: str = "contrasts"
) -> Combinations:
    """Contrasts of the variables ``names``. One with no name of its own is spelled out."""
    labels, rows = [], []
    for label, row in _named_rows(values):
        weights = vector(row, names, argument)
        labels.append(_spell(weights, names) if label is None else label)
        rows.append(weights)
    if not rows or not all(weights.any() for weights in rows):
        raise DataError("Give at least one contrast, each with a weight that is not zero.")
    return Combinations(labels, np.array(rows))


def comparisons(values: Weights, groups: Sequence[Hashable]) -> Combinations:
    """A caller's ``groups``: contrasts of the groups, in which one that is not named weighs 0."""
    labels, rows = [], []
    for label, row in _named_rows(values):
        if isinstance(row, Mapping | pd.Series):
            unknown = [name for name in dict(row) if name not in groups]
            if unknown:
                raise DataError(
                    f"`groups` names {listing(unknown)}, but the groups are "
                    f"{listing(groups, 12)}. Choose among those."
                )
            row = dict.fromkeys(groups, 0) | dict(row)
        weights = vector(row, groups, "groups")
        label = _spell(weights, groups) if label is None else label
        if not weights.any() or not is_balanced(weights):
            raise DataError(
                f"The weights of {quote(label)} sum to {weights.sum():g}. To compare groups they "
                "must sum to zero, and not all be zero: for a trend, take their mean from each; "
                "for thirds, write 1 / 3."
            )
        labels.append(label)
        rows.append(weights)
    if not rows:
        raise DataError("`groups` is empty. Give at least one comparison, or leave it out.")
    return Combinations(labels, np.array(rows))


def is_balanced(weights: Array) -> bool:
    """Whether they sum to zero, but for rounding."""
    return bool(abs(weights.sum()) <= _BALANCE * abs(weights).sum())


def _named_rows(values: Weights) -> Iterable[tuple[Hashable | None, Vector]]:
    """Each row of weights, after its name or None."""
    if isinstance(values, np.matrix):
        values = np.asarray(values)
    if not isinstance(values, list | tuple):  # in a list, each row is labelled on its own
        values = as_pandas(values)

    if isinstance(values, pd.DataFrame):
        return values.iterrows()
    if is_dict_of_rows(values):
        return values.items()
    if isinstance(values, Mapping | pd.Series):  # one row, labelled by variable
        return [(getattr(values, "name", None), values)]
    if np.iterable(values) and not any(map(np.isscalar, values)):  # a list of rows
        return [(getattr(row, "name", None), row) for row in values]
    return [(None, np.atleast_1d(values))]


def is_dict_of_rows(values: Matrix) -> bool:
    """Whether it is a dict that holds rows. A dict that holds numbers is itself one row."""
    return isinstance(values, Mapping) and not any(map(np.isscalar, values.values()))


def one_contrast(values: Weights, names: Sequence[Hashable]) -> Array:
    """The weights of a single contrast."""
    _, weights = contrasts(values, names, "contrast")
    if len(weights) > 1:
        raise DataError("`contrast` is one row of weights. Find the power of each in turn.")
    return weights[0]


def require_labels(labels: list[Hashable], names: Sequence[Hashable], argument: str) -> None:
    """Refuse labels that are not just the ``names``, in some order."""
    if len(labels) != len(names) or set(labels) != set(names):
        raise DataError(
            f"The labels of `{argument}`, {listing(labels, 12)}, do not match "
            f"{listing(names, 12)}. Give each of those once, or pass a list in their order."
        )


def _spell(weights: Array, names: Sequence[Hashable]) -> str:
    """A contrast as it is read, such as "week8 - week0"."""
    terms = []
    positive_first = sorted(zip(weights, names, strict=True), key=lambda term: term[0] < 0)
    for weight, name in positive_first:
        if weight == 0:
            continue
        sign = "-" if weight < 0 else "+"
        size = "" if abs(weight) == 1 else f"{abs(weight):.3g} "
        variable = name if isinstance(name, str) else f"[{name}]"
        terms.append(f"{sign} {size}{variable}")
    return " ".join(terms).removeprefix("+ ")
