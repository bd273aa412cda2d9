"""The share of subjects seen at each visit, in a study that is being planned."""

import pandas as pd

from ..core.arrays import Array
from ..data.arguments import Matrix
from ..data.tables import has_labels
from ..errors import DataError
from .population import as_table, rises, with_columns


def shares(retention: Matrix) -> Array:
    """A caller's ``retention``, checked, as one row or a row for each group."""
    values = as_table(retention, "retention").to_numpy()
    are_shares = values.size > 0 and (values > 0).all() and (values <= 1).all()
    if not are_shares or rises(values):
        raise DataError(
            "`retention` is the share of subjects seen at each visit. It must be above 0, at "
            "most 1, and never rise, such as (1, 0.9, 0.7)."
        )
    return values


def aligned_shares(retention: pd.DataFrame, means: pd.DataFrame) -> Array:
    """The shares, with any labelled visits and groups in the order of the means."""
    if has_labels(retention.columns) and has_labels(means.columns):
        retention = with_columns(retention, means.columns, "retention")
    if len(retention) > 1 and has_labels(retention.index) and has_labels(means.index):
        retention = with_columns(retention.T, means.index, "retention").T
    return shares(retention)


def require_everyone_at_first(kept: Array) -> None:
    """A size counts those seen at the first visit, so it is the number to enrol only if all are."""
    first = kept[:, :1]
    if (first < 1).any():
        divisors = " and ".join(f"{share:g}" for share in first.flat)
        raise DataError(
            "`retention` must start at 1, since a size counts those who are seen at the first "
            "visit. If you left out the baseline, add it. If some will never be seen, pass "
            f"retention={written(kept / first)}, and divide a size by {divisors} to get the "
            "number to enrol."
        )


def written(kept: Array) -> str:
    """Shares as a caller would type them: one row, or a row for each group."""
    rows = [[float(f"{share:.4g}") for share in row] for row in kept]
    return str(rows if len(rows) > 1 else rows[0])
