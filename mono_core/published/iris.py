"""The worked example of Naito, Kawasaki and Seo."""

import pandas as pd

from .. import datasets, planning, submean
from ..core.limits import DRAWS
from ..nulls.runner import Seed, Workers
from .catalogue import read


def iris_intervals(*, draws: int = DRAWS, rng: Seed = 0, workers: Workers = None) -> pd.DataFrame:
    """Their Table 4, with ``computed_low``, ``computed_high`` and ``reproduced``.

    ``a1`` weighs petal width and ``a2`` petal length; the sepal means are given. An interval
    is reproduced to its three decimals if it is from the F formula, and else to 0.002.

    Examples
    --------
    >>> rows = mc.published.iris_intervals().query("status == 'ok'")
    >>> len(rows), bool(rows["reproduced"].all())
    (8, True)
    """
    result = submean.compare(
        datasets.load("iris"),
        "group",
        given=["sepal_length", "sepal_width"],
        draws=draws,
        rng=rng,
        workers=workers,
    )
    design = result.pattern.design
    one_pair = planning.null_distribution(
        design, "two_sample", given=2, draws=draws, rng=rng, workers=workers
    )
    critical = {
        "simulated": result.critical_value(),
        "simulated-bonferroni": one_pair.isf(0.05 / 3),
        "f": planning.null_distribution(design, "pairwise", given=2, method="f").isf(0.05),
    }
    table, ends = read("naito_iris"), []
    for row in table.itertuples():
        weights = {"petal_width": row.a1, "petal_length": row.a2}
        intervals = result.confidence_interval(contrasts=weights)
        estimate, _, high = intervals.loc[row.group_a, row.group_b].iloc[0]
        half = (high - estimate) * (critical[row.method] / critical["simulated"]) ** 0.5
        error = max(abs(estimate - half - row.low), abs(estimate + half - row.high))
        ends.append(
            (estimate - half, estimate + half, error <= (0.0005 if row.method == "f" else 0.002))
        )
    return table.join(pd.DataFrame(ends, columns=["computed_low", "computed_high", "reproduced"]))
