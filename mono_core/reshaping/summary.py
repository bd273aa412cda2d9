"""From a sample's size, means and covariance matrix to a table that has them."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import check_variables
from ..core.normal import checked_cholesky
from ..core.stand_ins import stand_in_rows
from ..core.validation import whole_number
from ..data.arguments import Matrix, Vector, require_labels
from ..data.tables import has_labels
from ..errors import DataError
from ..plans.population import as_table, with_columns

_MOST_VALUES = 10**8
# A standard deviation below this share of its mean would keep fewer than seven digits in the rows.
_LEAST_SPREAD = 1e-9


def from_summary(n: int, mean: Vector, cov: Matrix) -> pd.DataFrame:
    """Stand-in rows, for a problem that gives only the size, the means and the covariance matrix.

    The rows are not the data. Only results that depend on those three alone mean anything: the
    estimates, and the normal-theory tests, intervals and ellipses for means and covariances. The
    residuals, the ranges and a plot of the rows mean nothing, nor does any analysis of some of
    the rows, such as a jackknife or one after `drop_out`.

    For several groups, make a table for each, and pass them as a list or a dict. If the problem
    gives only a pooled matrix, use it for every group. Whatever assumes equal covariances is then
    right, but a test of that assumption means nothing.

    The columns' labels are judged as any table's are. If one looks like no measurement, as ``age``
    does beside ``week8`` and ``week12``, the analysis asks you for ``columns=``.

    Args:
        n: The number of rows, which must be more than the number of variables.
        mean: The mean of each variable, or one number for all.
        cov: The sample covariance matrix S, with the divisor n − 1. For one variable, it is the
            variance, and not the standard deviation.

    Returns:
        A DataFrame with exactly that size, those means and that covariance. The same call gives
        the same rows. Labels on ``mean`` or ``cov`` name the columns, and are aligned in the order
        of ``mean``. With none, the columns are x1, x2 and so on.

    Raises:
        DataError: If ``n`` is too small, if ``cov`` is not symmetric and positive definite, if the
            lengths or the labels do not match, or if the table would pass 10⁸ values.

    Example:
        >>> cov = [[4, 1], [1, 9]]
        >>> rows = mc.from_summary(20, {"height": 12, "weight": 30}, cov)
        >>> rows.cov().round(9)
                height  weight
        height     4.0     1.0
        weight     1.0     9.0
        >>> others = mc.from_summary(15, {"height": 10, "weight": 31}, cov)
        >>> mc.two_sample({"a": rows, "b": others}).estimate.round(9).tolist()
        [2.0, -1.0]
    """
    n = whole_number(n, "n", 1)
    names, means, matrix = _aligned(mean, cov)
    if n <= len(names):
        raise DataError(
            f"`n` is {n}, and must be at least {len(names) + 1}, one more than the variables. No "
            "fewer rows have a positive definite covariance matrix."
        )
    if n * len(names) > _MOST_VALUES:
        raise DataError(
            f"The table would hold {n * len(names):,} values, and the limit is {_MOST_VALUES:,}. "
            "Check `n`."
        )
    cholesky = checked_cholesky(matrix)
    if (np.sqrt(matrix.diagonal()) < _LEAST_SPREAD * abs(means)).any():
        raise DataError(
            "A mean is so large beside its standard deviation that rounding would change the "
            "rows' covariance. Subtract a constant from it, and from any mean that it is compared "
            "with."
        )
    return pd.DataFrame(stand_in_rows(n, means, cholesky), columns=names, copy=False)


def _aligned(mean: Vector, cov: Matrix) -> tuple[list[Hashable], Array, Array]:
    """The variables' names, and then the means and the covariance matrix in that order."""
    table = as_table(cov, "cov")
    size = len(table)
    if table.shape != (size, size) or table.empty:
        raise DataError(
            f"`cov` must be a square matrix, but its shape is {table.shape}. If the variables "
            "are uncorrelated and these are their variances, pass np.diag of them."
        )
    check_variables(size)
    if isinstance(mean, pd.Series):
        mean = mean.to_frame().T  # in which a repeated label survives, to be named below
    means = as_table(np.full(size, mean) if np.isscalar(mean) else mean, "mean")
    if means.shape != (1, size):
        raise DataError(
            f"`cov` is {size} by {size}, so `mean` must be one row of that length, but its shape "
            f"is {means.shape}. For several groups, call from_summary once for each."
        )

    # If only one side of the matrix has labels, they are those of the other side too.
    if not has_labels(table.index):
        table.index = table.columns
    if not has_labels(table.columns):
        table.columns = table.index
    if has_labels(means.columns):
        names = means.columns.unique().tolist()
        require_labels(means.columns.tolist(), names, "mean")
    elif has_labels(table.columns):
        names = table.columns.unique().tolist()
    else:
        names = [f"x{j + 1}" for j in range(size)]
    if has_labels(table.columns):
        table = with_columns(table, pd.Index(names), "cov")
        table = with_columns(table.T, pd.Index(names), "cov").T
    return names, means.to_numpy()[0], table.to_numpy()
