"""Means, covariances, contrasts and retentions, checked and aligned by label."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..core.design import Array
from ..core.limits import MAX_MAGNITUDE, check_groups, check_variables
from ..errors import DataError, listing


def finite(values: Any, argument: str) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not (abs(array) < MAX_MAGNITUDE).all() or np.ma.is_masked(values):
        raise DataError(
            f"`{argument}` must hold finite numbers, below {MAX_MAGNITUDE:g}, with none missing "
            "and in rows of one length."
        )
    return array


def vector(values: Any, names: Sequence[Hashable], argument: str) -> Array:
    """One number for each name: by label if it has labels, and otherwise by position."""
    if isinstance(values, pd.DataFrame) and len(values) == 1:
        values = values.iloc[0]
    if isinstance(values, Mapping | pd.Series):
        _require_labels(list(values.keys()), names, argument)
        values = [values[name] for name in names]
    array = finite(values, argument)
    if array.shape not in ((), (len(names),)):
        raise DataError(
            f"`{argument}` needs one number for each of the {len(names)} columns "
            f"{listing(names)}, but its shape is {array.shape}."
        )
    return np.broadcast_to(array, len(names))


def contrasts(values: Any, names: Sequence[Hashable]) -> tuple[list[Hashable], Array]:
    """The contrasts' names, and their weights as contrasts by variables."""
    rows: list[tuple[Hashable, Any]]
    if isinstance(values, pd.DataFrame):
        rows = list(values.iterrows())
    elif isinstance(values, Mapping) and not any(map(np.isscalar, values.values())):
        rows = list(values.items())
    elif isinstance(values, Mapping | pd.Series):
        rows = [(getattr(values, "name", None), values)]
    elif np.iterable(values) and not any(map(np.isscalar, values)):
        rows = [(getattr(row, "name", None), row) for row in values]
    else:
        rows = [(None, np.atleast_1d(values))]
    weights = np.array([vector(row, names, "contrasts") for _, row in rows])
    if not rows or not weights.any(axis=1).all():
        raise DataError("Give at least one contrast, each with a weight that is not zero.")
    labels = [
        _spell(row, names) if label is None else label
        for (label, _), row in zip(rows, weights, strict=True)
    ]
    return labels, weights


def count_groups(mean: Any) -> int:
    """How many groups a ``mean`` of groups by variables describes."""
    if isinstance(mean, Mapping):
        return 1 if any(map(np.isscalar, mean.values())) else len(mean)
    return len(np.atleast_2d(finite(mean, "mean")))


def population(mean: Any, cov: Any, variables: int, groups: int) -> tuple[pd.DataFrame, Array]:
    """The means as groups by variables, with what labels they have, and Σ's Cholesky factor."""
    names = None
    if isinstance(mean, Mapping) and not any(map(np.isscalar, mean.values())):
        mean = pd.DataFrame.from_dict(dict(mean), orient="index")
    elif isinstance(mean, Mapping | pd.Series):
        mean = pd.DataFrame([dict(mean)] * groups)
    if isinstance(mean, pd.DataFrame) and not isinstance(mean.columns, pd.RangeIndex):
        names = list(mean.columns)
    if isinstance(cov, pd.DataFrame) and not isinstance(cov.columns, pd.RangeIndex):
        names = names or list(cov.columns)
        for labels in (cov.columns, cov.index):
            _require_labels(list(labels), names, "cov")
        cov = cov.loc[names, names]

    means, matrix = finite(mean, "mean"), np.atleast_2d(finite(cov, "cov"))
    if means.shape not in ((), (variables,), (groups, variables)):
        raise DataError(
            f"`mean` must be groups by variables, ({groups}, {variables}), or one row for all "
            f"groups, but its shape is {means.shape}."
        )
    if matrix.shape != (variables, variables):
        raise DataError(f"`cov` must be {variables} by {variables}, not {matrix.shape}.")
    try:
        cholesky = np.asarray(np.linalg.cholesky(matrix), dtype=float)
    except np.linalg.LinAlgError:
        raise DataError("`cov` is not positive definite. Check its correlations.") from None
    if (abs(matrix - matrix.T) > 1e-8 * np.sqrt(np.outer(*[matrix.diagonal()] * 2))).any():
        raise DataError("`cov` is not symmetric. Pass the covariance matrix, not a factor of it.")
    frame = pd.DataFrame(
        np.broadcast_to(means, (groups, variables)),
        index=mean.index if isinstance(mean, pd.DataFrame) else None,
        columns=names or [f"x{j + 1}" for j in range(variables)],
    )
    return frame, cholesky


def retention(values: Any) -> Array:
    """The share seen at each visit, as one row or a row for each group."""
    shares = np.atleast_2d(finite(values, "retention"))
    valid = shares.ndim == 2 and shares.size and (shares > 0).all() and (shares <= 1).all()
    if not valid or (np.diff(shares) > 0).any():
        raise DataError(
            "`retention` is the share of subjects seen at each visit. It must be above 0, at "
            "most 1, and never rise, such as (1, 0.9, 0.7)."
        )
    check_variables(shares.shape[1])
    check_groups(len(shares))
    return shares


def _require_labels(labels: list[Hashable], names: Sequence[Hashable], argument: str) -> None:
    if len(labels) != len(names) or set(labels) != set(names):
        raise DataError(
            f"The labels of `{argument}`, {listing(labels, 12)}, do not match the columns "
            f"{listing(names, 12)}. Give each column once, or pass a list in their order."
        )


def _spell(weights: Array, names: Sequence[Hashable]) -> str:
    """A contrast as it is read, such as "week8 - week0"."""
    terms = sorted(zip(weights, names, strict=True), key=lambda term: term[0] < 0)
    text = " ".join(
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{abs(weight):.3g} '}"
        f"{name if isinstance(name, str) else f'[{name}]'}"
        for weight, name in terms
        if weight
    )
    return text.removeprefix("+ ")
