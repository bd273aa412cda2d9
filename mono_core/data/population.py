"""The means, covariance and retention of a study that has not been run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..core.design import Array
from ..core.limits import check_groups, check_variables
from ..errors import DataError, listing, warn
from .arguments import finite, require_labels, vector


def as_table(values: Any, argument: str) -> pd.DataFrame:
    """Means or retentions, as groups by variables. An axis with no labels has a RangeIndex."""
    if isinstance(values, pd.DataFrame):
        return pd.DataFrame(finite(values, argument), values.index, values.columns)
    if isinstance(values, Mapping) and not any(map(np.isscalar, values.values())):
        groups, rows = list(values), list(values.values())
    else:
        groups, rows = None, [values] if isinstance(values, Mapping | pd.Series) else values
    labelled = rows if isinstance(rows, list | tuple) else []
    names = next((row.keys() for row in labelled if isinstance(row, Mapping | pd.Series)), None)
    if names is not None:
        names = names if isinstance(names, pd.Index) else list(names)
        rows = [vector(row, list(names), argument) for row in rows]
    array = np.atleast_2d(finite(rows, argument))
    if array.ndim != 2:
        raise DataError(
            f"`{argument}` must be groups by variables, but its shape is {array.shape}."
        )
    return pd.DataFrame(array, groups, names)


def population(mean: Any, cov: Any, variables: int, groups: int) -> tuple[pd.DataFrame, Array]:
    """The means as groups by variables, and the Cholesky factor of Σ, both in visit order."""
    table = as_table(np.full(variables, mean) if np.isscalar(mean) else mean, "mean")
    if table.shape not in ((1, variables), (groups, variables)):
        raise DataError(
            f"`mean` must be groups by variables, ({groups}, {variables}), or one row for all "
            f"groups, but its shape is {table.shape}."
        )
    if len(table) < groups:
        table = pd.DataFrame(table.to_numpy().repeat(groups, axis=0), columns=table.columns)
    if isinstance(cov, pd.DataFrame) and has_labels(cov.columns):
        names = list(cov.columns)
        if has_labels(cov.index):
            cov = _aligned(cov.T, cov.columns, "cov").T
        if not has_labels(table.columns) and len(names) == variables:
            table.columns = cov.columns
        elif list(table.columns) != names:
            table = _aligned(table, cov.columns, "mean")
            warn(
                "`mean` and `cov` list the variables in different orders. The order of the "
                f"visits is taken from `cov`: {listing(names, 12)}."
            )

    matrix = np.atleast_2d(finite(cov, "cov"))
    if matrix.shape != (variables, variables):
        raise DataError(f"`cov` must be {variables} by {variables}, not {matrix.shape}.")
    try:
        cholesky = np.asarray(np.linalg.cholesky(matrix), dtype=float)
    except np.linalg.LinAlgError:
        raise DataError("`cov` is not positive definite. Check its correlations.") from None
    scales = np.sqrt(matrix.diagonal())
    if (abs(matrix - matrix.T) > 1e-8 * np.outer(scales, scales)).any():
        raise DataError("`cov` is not symmetric. Pass the covariance matrix, not a factor of it.")
    return table, cholesky


def retention(values: Any, visits: pd.Index | None = None, groups: pd.Index | None = None) -> Array:
    """The share seen at each visit, as one row or a row for each group.

    It is aligned with ``visits`` and ``groups`` where both sides have labels.
    """
    if isinstance(values, Mapping | pd.Series | pd.DataFrame):
        table = as_table(values, "retention")
        if has_labels(visits) and has_labels(table.columns):
            table = _aligned(table, visits, "retention")
        if has_labels(groups) and has_labels(table.index) and len(table) > 1:
            table = _aligned(table.T, groups, "retention").T
        values = table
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


def has_labels(axis: pd.Index | None) -> bool:
    return axis is not None and not isinstance(axis, pd.RangeIndex)


def _aligned(table: pd.DataFrame, columns: pd.Index, argument: str) -> pd.DataFrame:
    require_labels(list(table.columns), list(columns), argument)
    return table.reindex(columns=columns)
