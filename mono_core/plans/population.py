"""The means and the covariance matrix of a study that has not been run."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.normal import checked_cholesky
from ..data.arguments import Matrix, finite, is_dict_of_rows, require_labels, vector
from ..data.other_libraries import as_pandas
from ..data.tables import has_labels
from ..data.visits import time_order
from ..errors import DataError, warn
from ..text.messages import listing


class Population(NamedTuple):
    """The means and the covariance, with the visits in the same order."""

    means: pd.DataFrame  # groups by variables
    cholesky: Array  # of Σ


def population(
    mean: Matrix, cov: Matrix, n_variables: int, n_groups: int, *, check_order: bool = True
) -> Population:
    """Check a caller's ``mean`` and ``cov``, and align them by label.

    With ``check_order``, it warns if the labels suggest that the visits are not in time order.
    """
    cov = as_pandas(cov)
    means = _means(mean, n_variables, n_groups)
    if isinstance(cov, pd.DataFrame) and has_labels(cov.columns):
        if has_labels(cov.index):
            cov = with_columns(cov.T, cov.columns, "cov").T
        means = _in_order_of_cov(means, cov.columns)
    if check_order:
        _notice_unnatural_order(means.columns)

    matrix = np.atleast_2d(finite(cov, "cov"))
    if matrix.shape != (n_variables, n_variables):
        raise DataError(f"`cov` must be {n_variables} by {n_variables}, not {matrix.shape}.")
    return Population(means, checked_cholesky(matrix))


def as_table(values: Matrix, argument: str) -> pd.DataFrame:
    """Means or retentions, as groups by variables. An axis with no labels has a RangeIndex."""
    if not isinstance(values, list | tuple):  # in a list, each row is labelled on its own
        values = as_pandas(values)
    if isinstance(values, pd.DataFrame):
        return pd.DataFrame(finite(values, argument), values.index, values.columns)

    groups, rows = None, values
    if is_dict_of_rows(values):
        groups, rows = list(values), list(values.values())
    elif isinstance(values, Mapping | pd.Series):
        rows = [values]
    names = _first_labels(rows)
    if names is not None:
        rows = [vector(row, list(names), argument) for row in rows]
    array = np.atleast_2d(finite(rows, argument))
    if array.ndim != 2:
        raise DataError(f"`{argument}` must be groups by variables, not of shape {array.shape}.")
    return pd.DataFrame(array, groups, names)


def notice_one_row(means: pd.DataFrame, n_groups: int) -> None:
    """One row for several groups gives a level. Unless it is all zeros, a power was meant."""
    if len(means) == 1 and n_groups > 1 and means.to_numpy().any():
        warn("`mean` has one row, so the groups are equal. For a power, give each group a row.")


def with_columns(table: pd.DataFrame, columns: pd.Index, argument: str) -> pd.DataFrame:
    """The table with its columns in this order. They must be the same ones."""
    require_labels(list(table.columns), list(columns), argument)
    return table.reindex(columns=columns)


def _first_labels(rows: Matrix) -> pd.Index | list[Hashable] | None:
    """The labels of the first row that has any. The other rows are aligned with them."""
    if not isinstance(rows, list | tuple):
        return None
    for row in rows:
        if isinstance(row, pd.Series):
            return row.index
        if isinstance(row, Mapping):
            return list(row)
    return None


def _means(mean: Matrix, n_variables: int, n_groups: int) -> pd.DataFrame:
    """A row for each group, though the caller may give one row, or one number, for all."""
    table = as_table(np.full(n_variables, mean) if np.isscalar(mean) else mean, "mean")
    if table.shape == (n_groups, n_variables):
        return table
    if table.shape == (1, n_variables):
        return pd.DataFrame(table.to_numpy().repeat(n_groups, axis=0), columns=table.columns)
    raise DataError(
        f"`mean` must be groups by variables, ({n_groups}, {n_variables}), or one row for all "
        f"groups, but its shape is {table.shape}."
    )


def _in_order_of_cov(means: pd.DataFrame, visits: pd.Index) -> pd.DataFrame:
    if not has_labels(means.columns) and len(visits) == means.shape[1]:
        return means.set_axis(visits, axis=1)
    if list(means.columns) == list(visits):
        return means
    aligned = with_columns(means, visits, "mean")
    warn(
        "`mean` and `cov` list the variables in different orders. The order of the visits is "
        f"taken from `cov`: {listing(visits, most=12)}."
    )
    return aligned


def _notice_unnatural_order(visits: pd.Index) -> None:
    natural = time_order(list(visits))
    if natural is not None and natural != list(visits):
        warn(
            f"The visits are taken in the order given, {listing(visits, most=12)}, but their "
            f"labels suggest {listing(natural, most=12)}. Reorder them, or drop the labels."
        )
