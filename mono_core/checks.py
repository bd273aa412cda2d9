"""Tests of what the procedures assume, on monotone data (chapter 12).

A check that does not reject has not shown that its assumption holds. The two tests of covariances
also reject when the rows are not normal, so plot the residuals of `mle` first.
"""

from .core import closed_form, likelihood_ratio, little
from .core.limits import DRAWS
from .core.parallel import Workers
from .core.question import Question, require_contrasts
from .core.validation import choose
from .data import reduction
from .data.study import Study, as_study
from .data.tables import Columns, Data, Group
from .errors import DataError
from .nulls import contour, formulas, simulated
from .nulls.distribution import NullDistribution
from .nulls.runner import Seed, Simulation
from .report.pattern import Pattern
from .report.results import Result, Setting
from .report.wording import describe_check
from .text.docstrings import documented
from .text.messages import quote

__all__ = ["equal_covariances", "mcar", "sphericity"]

_METHODS = ("exact", "chi2")


@documented
def mcar(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Result:
    """Little's test that dropout is completely at random, within groups if there are any.

    It asks whether those who left had the same earlier means as those who stayed. It assumes
    independent normal rows with one covariance matrix, and cannot see dropout that depends on
    unseen values. See chapter 12, and Little (1988).

    Args:
        $data
        $group
        $columns
        $check_values
        method: "exact", which is simulated, or "chi2", Little's large-sample approximation.
        $simulation

    Returns:
        A `Result`, with the ``statistic``, its ``df`` and the ``pvalue``.

    Raises:
        $refusals
        DataError: If the data are complete.
        $bad_option

    Example:
        >>> round(mc.checks.mcar(mc.datasets.load("apple")).statistic, 3)
        7.358
    """
    simulation = Simulation(draws, rng, workers)
    study = as_study(data, group, columns, check_values=check_values)
    if study.design.n_steps == 1:
        raise DataError("The data are complete, so there is no dropout to test. Skip this check.")
    steps = reduction.steps(study, study.typical_row())
    statistic = little.distance(study.design, steps)[0]
    df = little.degrees_of_freedom(study.design)
    null: NullDistribution = formulas.ChiSquared(df)
    if choose("method", method, _METHODS) == "exact":
        null = simulated.simulate_null(Question(study.design, "k_sample", "little"), simulation)
    return _result("mcar", study, statistic, df, method, null)


@documented
def equal_covariances(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> Result:
    """The likelihood ratio test that all groups have one covariance matrix.

    On complete data it is the ratio behind Box's M, with sizes in place of degrees of freedom. It
    assumes independent normal rows, to which it is sensitive, and monotone dropout completely at
    random. Each group needs more complete rows than there are variables. See chapter 12.

    Args:
        $data
        $group
        $columns
        $check_values
        $ratio_method

    Returns:
        A `Result`, with the ``statistic`` (−2 log λ), its ``df`` and the ``pvalue``.

    Raises:
        $refusals
        $bad_option

    Example:
        >>> round(mc.checks.equal_covariances(mc.datasets.load("iris"), "group").statistic, 1)
        149.7
    """
    study = as_study(data, group, columns, needs_groups=True, check_values=check_values)
    origin = study.typical_row()
    # −2 log λ compares the fit with one matrix against those of each group alone.
    pooled = closed_form.estimate(study.design, reduction.steps(study, origin))
    statistic = -2 * pooled.loglik[0]
    for g, name in enumerate(study.groups):
        own = study.one_group(g)
        steps = reduction.steps(own, origin, whose=f" of group {quote(name)}")
        statistic += 2 * closed_form.estimate(own.design, steps).loglik[0]
    law = contour.LikelihoodRatioLaw(likelihood_ratio.equal_covariances_terms(study.design))
    return _result("equal_covariances", study, statistic, law.df, method, law)


@documented
def sphericity(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    method: str = "exact",
) -> Result:
    """The likelihood ratio test that every difference of two variables has the same variance.

    That is all that `intraclass` needs. On complete data the statistic is −N log W, with Mauchly's
    W. It assumes independent normal rows, to which it is sensitive, one covariance matrix, and
    monotone dropout completely at random. See chapter 12.

    Args:
        $data
        $group
        $columns
        $check_values
        $ratio_method

    Returns:
        A `Result`, with the ``statistic`` (−2 log λ), its ``df`` and the ``pvalue``.

    Raises:
        $refusals
        DataError: If there are fewer than three variables.
        $bad_option

    Example:
        >>> mc.checks.sphericity(mc.datasets.load("iris"), "group").df
        5
    """
    study = as_study(data, group, columns, check_values=check_values)
    if study.design.n_variables < 3:
        raise DataError("With fewer than three variables sphericity always holds. Skip this check.")
    require_contrasts(study.design)
    design, steps = reduction.contrast_sample(study)
    statistic = likelihood_ratio.sphericity(design, steps)
    law = contour.LikelihoodRatioLaw(likelihood_ratio.sphericity_terms(design))
    return _result("sphericity", study, statistic, law.df, method, law)


def _result(
    check: str, study: Study, statistic: float, df: int, method: str, exact: NullDistribution
) -> Result:
    """Refer a check's statistic to its ``exact`` law or to χ², as ``method`` says."""
    method = choose("method", method, _METHODS)
    null = exact if method == "exact" else formulas.ChiSquared(df)
    words = describe_check(check, study, df, null.sf(statistic))
    return Result(statistic, Setting(null, df, method, Pattern(study), words))
