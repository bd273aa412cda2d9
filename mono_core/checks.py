"""Tests of what the procedures assume (chapter 12).

A check that does not reject has not shown that its assumption holds. The two tests of covariances
also reject when the rows are not normal, so plot the residuals of `mle` first.
"""

from .core import closed_form, likelihood_ratio, little
from .core.limits import DRAWS
from .core.parallel import Workers
from .core.question import Question, require_contrasts
from .core.validation import choose
from .data import no_estimate, reduction
from .data.study import Study, as_study
from .data.tables import Columns, Data, Group
from .data.trial import as_trial
from .errors import DataError, NotMonotoneError
from .mixed.fallbacks import first_that_fits
from .mixed.fit import Specification, fit
from .mixed.mcar import littles_statistic
from .mixed.structures import UNSTRUCTURED
from .nulls import contour, formulas, simulated
from .nulls.distribution import NullDistribution
from .nulls.runner import Seed, Simulation
from .report.attendance import Attendance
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
    method: str | None = None,
    draws: int = DRAWS,
    rng: Seed = 0,
    workers: Workers = None,
) -> Result:
    """Little's test that values are missing completely at random, within groups if there are any.

    It asks whether the subjects with each pattern of missing values have the same means. The
    pattern need not be monotone. It assumes independent normal rows with one covariance matrix,
    and cannot see a dependence on the unseen values. See chapter 12, and Little (1988).

    Args:
        $data
        $group
        $columns
        $check_values
        method: "exact", which is simulated, or "chi2", Little's large-sample approximation. The
            default is "exact" on monotone data. Any other pattern has only "chi2", which rejects
            too seldom in small samples.
        $simulation

    Returns:
        A `Result`, with the ``statistic``, its ``df`` and the ``pvalue``. If the data are not
        monotone, its ``pattern`` is their `Attendance`.

    Raises:
        DataError: If a column cannot be analysed, the data are complete, or the means and the
            covariance matrix have no estimate.
        $bad_option

    Example:
        >>> round(mc.checks.mcar(mc.datasets.load("apple")).statistic, 3)
        7.358
    """
    simulation = Simulation(draws, rng, workers)
    try:
        study = as_study(data, group, columns, check_values=check_values)
    except NotMonotoneError:
        return _mcar_with_gaps(data, group, columns, check_values, method)
    method = choose("method", "exact" if method is None else method, _METHODS)
    if study.design.n_steps == 1:
        raise DataError("The data are complete, so there is no dropout to test. Skip this check.")
    steps = reduction.steps(study, study.typical_row())
    statistic = little.distance(study.design, steps)[0]
    df = little.degrees_of_freedom(study.design)
    null: NullDistribution = formulas.ChiSquared(df)
    if method == "exact":
        null = simulated.simulate_null(Question(study.design, "k_sample", "little"), simulation)
    return _result("mcar", study, statistic, df, method, null)


def _mcar_with_gaps(
    data: Data, group: Group, columns: Columns, check_values: bool, method: str | None
) -> Result:
    """The estimates are the general model's. The law depends on Σ, so it cannot be exact."""
    if method is not None:
        choose("method", method, ["chi2"], " to data that are not monotone")
    trial = as_trial(
        data,
        group,
        columns=columns,
        by_visit=(),
        shared=(),
        equal_slopes=True,
        check_values=check_values,
    )
    model = Specification(UNSTRUCTURED, equal_cov=True, reml=False)
    outcome, skipped = first_that_fits(fit, trial.subjects, [model])
    if outcome is None:
        raise no_estimate.refusal(trial, skipped, has_structures=False)
    statistic, df = littles_statistic(trial.subjects, outcome.estimate)
    null = formulas.ChiSquared(df)
    words = describe_check("mcar_with_gaps", trial, df, null.sf(statistic))
    return Result(statistic, Setting(null, df, "chi2", Attendance(trial), words))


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
    assumes_mcar = study.design.n_steps > 1 and check != "mcar"
    words = describe_check(check, study, df, null.sf(statistic), assumes_mcar)
    return Result(statistic, Setting(null, df, method, Pattern(study), words))
