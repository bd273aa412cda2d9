"""Little's statistic, for any pattern of missing values (chapter 12).

`core.little` has the same statistic for monotone data, in the form that can be simulated.
"""

from typing import NamedTuple

import numpy as np

from .cells import rows_by_pattern
from .fit import FittedLaw
from .subjects import Subjects


class LittlesStatistic(NamedTuple):
    distance: float  # d²
    df: int


def littles_statistic(subjects: Subjects, estimate: FittedLaw) -> LittlesStatistic:
    """Σ n (x̄ − μ̂)′ Σ̂⁻¹ (x̄ − μ̂) over the groups and patterns, each cut to the visits seen.

    ``estimate`` is by maximum likelihood, with no covariates. There is a degree of freedom for each
    mean of each pattern, less one for each mean that was fitted.
    """
    distance = 0.0
    n_means = 0
    for group, means in enumerate(estimate.coefficients.T):
        members = np.flatnonzero(subjects.has_value & (subjects.groups == group))
        for rows in rows_by_pattern(subjects.values, members):
            deviations = np.mean(subjects.values[rows] - means, axis=0)
            seen = ~np.isnan(deviations)
            cov = estimate.cov_of(group)[np.ix_(seen, seen)]
            distance += len(rows) * deviations[seen] @ np.linalg.solve(cov, deviations[seen])
            n_means += int(seen.sum())
    return LittlesStatistic(float(distance), n_means - estimate.coefficients.size)
