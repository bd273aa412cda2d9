"""The worked example of Naito, Kawasaki and Seo."""

from typing import Any

import pandas as pd

from .. import datasets, submean
from ..core.limits import DRAWS
from ..core.parallel import Workers
from ..nulls.runner import Seed
from ..text.docstrings import documented

_SEPALS = ["sepal_length", "sepal_width"]
# From the table's name for a method to that of `submean.compare`.
_METHODS = {"simulated": "exact", "simulated-bonferroni": "bonferroni", "f": "f"}


@documented
def iris_intervals(*, draws: int = DRAWS, rng: Seed = 0, workers: Workers = None) -> pd.DataFrame:
    """Recompute the iris intervals in Table 4 of Naito, Kawasaki and Seo (chapter 9).

    The sepal means are given. An interval counts as reproduced if it agrees to its three decimals
    when it is from the F formula, and to 0.002 when it is simulated.

    Args:
        $simulation

    Returns:
        The printed table, with ``computed_low``, ``computed_high`` and ``reproduced``. In it ``a1``
        weighs petal width, and ``a2`` petal length.

    Example:
        >>> rows = mc.published.iris_intervals().query("status == 'ok'")
        >>> len(rows), bool(rows["reproduced"].all())
        (8, True)
    """
    iris = datasets.load("iris")
    table = datasets.read(__package__, "tables/naito_iris")
    options: dict[str, Any] = {"draws": draws, "rng": rng, "workers": workers}
    results = {
        name: submean.compare(
            iris, "group", given=_SEPALS, statistic="naito", method=method, **options
        )
        for name, method in _METHODS.items()
    }
    ends = []
    for row in table.itertuples():
        weights = {"petal_width": row.a1, "petal_length": row.a2}
        intervals = results[row.method].confidence_interval(contrasts=weights)
        _, low, high = intervals.loc[row.group_a, row.group_b].iloc[0]
        error = max(abs(low - row.low), abs(high - row.high))
        tolerance = 0.0005 if row.method == "f" else 0.002
        ends.append((low, high, error <= tolerance))
    return table.join(pd.DataFrame(ends, columns=["computed_low", "computed_high", "reproduced"]))
