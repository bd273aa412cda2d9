"""The limits of a fit of the general model, as warnings. Each is empty if it does not apply.

The numbers that they go with are right for the model and the method that were asked for.
"""

from collections.abc import Hashable

from ..core.arrays import Array
from ..data.trial import Trial
from ..mixed import diagnostics
from ..mixed.failures import Shortage
from ..mixed.fit import Fit
from ..mixed.inference import FTest
from ..text.messages import listing, quote


def untested(tests: dict[Hashable, FTest | None]) -> str:
    """For the hypotheses that have no F test."""
    left_out = [name for name, test in tests.items() if test is None]
    if not left_out:
        return ""
    return (
        f"There are too few subjects for an F test of {listing(left_out)}, which is left out. "
        "Use fewer visits, or effects(adjust='bonferroni')."
    )


def few_complete(shortage: Shortage | None) -> str:
    """For a maximum that may not be the only one."""
    if shortage is None:
        return ""
    whose = "" if shortage.group is None else " of one group"
    return (
        f"Only {shortage.complete} subjects{whose} are complete. With so few, the likelihood can "
        "have other maxima. Check the result with fewer visits."
    )


def other_average(largest_move: float) -> str:
    """``largest_move`` is the largest of `diagnostics.moves`, in standard errors."""
    if largest_move <= diagnostics.NOTABLE_MOVE:
        return ""
    return (
        "The effects are at the mean covariates of the subjects with a value. At those of all "
        f"subjects, one would move by {largest_move:.1f} standard errors. For the effect on "
        "everyone who was randomised, use treatment_effect."
    )


def short_intervals(ratios: Array, trial: Trial) -> str:
    """``ratios`` is, at each visit, the observed standard error over the one in use."""
    if ratios.max() <= diagnostics.NOTABLE_RATIO:
        return ""
    remedy = "use method='observed'"
    if len(trial.groups) > 1:
        remedy = "for a randomised trial use treatment_effect, and otherwise method='observed'"
    return (
        f"For column {quote(trial.timeline[ratios.argmax()])} the standard error from the observed "
        f"information is {ratios.max() - 1:.0%} larger than the one shown. That happens when "
        "those who stay are unlike those who leave, in a way that the comparison does not "
        f"cancel, or when subjects are few. These intervals may be too short: {remedy}."
    )


def small_groups(tests: dict[Hashable, FTest | None], fit: Fit) -> str:
    """For the F tests that may reject too often."""
    doubtful = [
        name for name, test in tests.items() if test and diagnostics.may_be_liberal(test, fit)
    ]
    if not doubtful:
        return ""
    return (
        f"The groups are too small for the F test of {listing(doubtful)} with a covariance "
        "matrix each: at the 5% level, such tests can reject a true hypothesis well over 7% of "
        "the time. To compare the groups, use effects(adjust='bonferroni')."
    )
