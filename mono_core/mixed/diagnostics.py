"""Signs that a fit is near the limits of its method (chapters 14 and 15)."""

import numpy as np

from ..core.arrays import Array
from .fit import Fit
from .hypotheses import combination
from .inference import FTest
from .subjects import INTERCEPT, Subjects

# An observed standard error this many times the one in use is worth a warning.
NOTABLE_RATIO = 1.05
# So is an effect that would move by this many standard errors.
NOTABLE_MOVE = 0.25

# With a matrix for each group, an F test needs df₂ to be at least this many times df₁.
_LEAST_DF_RATIO = 2.5
# An arm's own regression needs about this many subjects for each of its coefficients.
_SUBJECTS_A_COEFFICIENT = 3


def error_ratios(subjects: Subjects, fit: Fit, over_groups: Array, method: str) -> Array:
    """At each visit, an effect's observed standard error over that by ``method``."""
    weights = combination(subjects, over_groups, np.eye(subjects.n_visits))
    return fit.inference.errors(weights, "observed") / fit.inference.errors(weights, method)


def moves(subjects: Subjects, fit: Fit, over_groups: Array, method: str) -> Array:
    """How many standard errors an effect would move, if those with no value counted too."""
    each_visit = np.eye(subjects.n_visits)
    at_analysed = combination(subjects, over_groups, each_visit)
    at_everyone = combination(subjects, over_groups, each_visit, subjects.covariates.mean(axis=0))
    change = (at_everyone - at_analysed) @ fit.estimate.coefficients.ravel()
    return abs(change) / fit.inference.errors(at_analysed, method)


def may_be_liberal(test: FTest, fit: Fit) -> bool:
    """Whether a joint test is of the kind whose level passes 7%.

    With a matrix for each group, Kenward and Roger's F law fails once df₂ is small beside df₁.
    The simulation that measures this is ``joint_levels``, in benchmarks/levels/general.py.
    """
    if fit.specification.equal_cov or test.df1 <= 1:
        return False
    return test.df2 < _LEAST_DF_RATIO * test.df1


def is_small_trial(subjects: Subjects) -> bool:
    """Whether the trial is small enough to pool its arms, by the rule of chapter 15.

    An arm's last regression has a coefficient for each visit and each coded covariate. With no
    value missing, no visit is regressed on another, and the visits count as one.
    """
    n_visits = 1 if subjects.seen.all() else subjects.n_visits
    predictors = subjects.predictors
    by_visit = set(predictors.covariate[~predictors.shared].tolist()) - {INTERCEPT}
    n_coefficients = n_visits + len(by_visit)
    return bool(subjects.counts.min() < _SUBJECTS_A_COEFFICIENT * n_coefficients)
