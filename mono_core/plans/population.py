"""The means and the covariance matrix of a study that has not been run."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.normal import checked_cholesky
from ..data.arguments import Matrix, finite, is_dict_of_rows, require_labels, vector
from ..data.other_libraries import as_pandas
from ..data.tables import has_labels
from ..data.visits import time_order
from ..errors import DataError
from ..text.messages import listing


class Population(NamedTuple):
    """The means and the covariance, with the visits in the same order."""

    means: pd.DataFrame  # groups by variables
    cholesky: Array  # of Σ


def population(
    mean: Matrix,
    cov: Matrix,
    n_variables: int,
    n_groups: int,
    *,
    retention: pd.DataFrame | None = None,
    unlabelled: Sequence[str] = (),
) -> Population:
    """Check a caller's ``mean`` and ``cov``, and put their visits in time order, by label.

    A labelled ``retention`` helps to find that order. ``unlabelled`` names the caller's other
    arguments that count the visits by position. If the visits must be moved, we cannot tell which
    order such an argument follows, so the call is refused.
    """
    means = _means(mean, n_variables, n_groups)
    cov = as_pandas(cov)
    listed = {"mean": means.columns} if has_labels(means.columns) else {}
    if isinstance(cov, pd.DataFrame) and has_labels(cov.columns):
        listed["cov"] = cov.columns
        if has_labels(cov.index):
            cov = with_columns(cov.T, cov.columns, "cov").T
    matrix = np.atleast_2d(finite(cov, "cov"))
    if matrix.shape != (n_variables, n_variables):
        raise DataError(f"`cov` must be {n_variables} by {n_variables}, not {matrix.shape}.")
    if not listed:
        return Population(means, checked_cholesky(matrix))

    visits = _timeline(listed, retention)
    places = {name: labels.get_indexer(visits) for name, labels in listed.items()}
    # One that has no labels is moved with the other, which is safe only if that changes nothing.
    for_mean = places.get("mean", places.get("cov"))
    for_cov = places.get("cov", places.get("mean"))
    moved_means = means.iloc[:, for_mean].set_axis(visits, axis=1)
    moved_cov = matrix[for_cov][:, for_cov]
    if "mean" not in listed and not np.array_equal(moved_means, means):
        unlabelled = ["mean"]
    if "cov" not in listed and not np.array_equal(moved_cov, matrix):
        unlabelled = ["cov"]
    for name, labels in listed.items():
        if unlabelled and not labels.equals(visits):
            raise DataError(
                f"`{name}` lists the visits as {listing(labels, most=12)}, which is not their "
                f"order in time, and `{unlabelled[0]}` has no labels to say which order it "
                f"follows. List the visits in every argument as {visits.tolist()}. If the order "
                "given is right, drop the labels."
            )
    return Population(moved_means, checked_cholesky(moved_cov))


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


def require_a_row_each(means: pd.DataFrame, n_groups: int) -> None:
    """One row for several groups gives a level. Unless it is all zeros, a power was meant."""
    if len(means) == 1 and n_groups > 1 and means.to_numpy().any():
        raise DataError(
            f"`mean` has one row, so the {n_groups} groups would be equal. For a power, give each "
            "group a row. For the level of the test, pass a row of zeros."
        )


def rises(retention: Array) -> bool:
    """Whether some share is above that of the visit before."""
    return bool((np.diff(retention) > 0).any())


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


def _timeline(listed: dict[str, pd.Index], retention: pd.DataFrame | None) -> pd.Index:
    """The order that the labels settle, or else the one in which the arguments list them."""
    if retention is not None and has_labels(retention.columns):
        listed = listed | {"retention": retention.columns}
    visits = next(iter(listed.values()))
    for name, labels in listed.items():
        require_labels(list(labels), list(visits.unique()), name)

    orders = {tuple(labels) for labels in listed.values()}
    if settled := time_order(list(visits)):
        orders = {tuple(settled)}
    elif retention is not None and "retention" in listed:
        possible = {x for x in orders if not rises(retention[list(x)].to_numpy())}
        orders = possible or orders
    if len(orders) > 1:
        lists = "; ".join(f"`{name}` as {listing(x, most=12)}" for name, x in listed.items())
        raise DataError(
            f"The arguments list the visits in different orders ({lists}), and the labels do not "
            "say which is right. List them in time order in each."
        )
    return visits[visits.get_indexer(list(orders.pop()))]
