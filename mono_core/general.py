"""The general model: covariates, gaps, unequal covariances and one visit's effect."""

from collections.abc import Hashable, Sequence

from .core.validation import choose, require_switches
from .data import groups, no_estimate
from .data.tables import Columns, Data, Group
from .data.trial import as_trial
from .mixed import fallbacks
from .mixed.fit import Specification, fit
from .mixed.inference import METHODS
from .report.attendance import Attendance
from .report.model_fit import ModelFit
from .text.docstrings import documented


@documented
def attendance(
    data: Data, group: Group = None, *, columns: Columns = None, check_values: bool = True
) -> Attendance:
    """Count and draw who came to which visits, in data with any pattern of missing values.

    It is the first look at a real trial, in which some subjects miss a visit and come back.
    For monotone data, `pattern` also gives the design that the exact tests use. See chapter 14.

    Args:
        $data
        $group
        $visits
        $check_values

    Returns:
        The `Attendance`, which prints as a report. It has the ``counts`` at each visit, a
        ``table`` of the patterns, and a ``plot``.

    Raises:
        DataError: If a column is not numeric, or a group's label is missing.

    Example:
        >>> mc.attendance(mc.datasets.load("opt"), "group").table["T"].to_dict()
        {'xxx': 297, 'xx.': 32, 'x.x': 23, 'x..': 61}
    """
    trial = as_trial(
        data,
        group,
        columns=columns,
        by_visit=(),
        shared=(),
        equal_slopes=True,
        allow_empty=True,
        check_values=check_values,
    )
    return Attendance(trial)


@documented
def mmrm(
    data: Data,
    group: Group = None,
    *,
    columns: Columns = None,
    check_values: bool = True,
    covariates: Columns = (),
    shared: Columns = (),
    control: Hashable | None = None,
    equal_cov: bool = True,
    equal_slopes: bool = True,
    covariance: str | Sequence[str] = "unstructured",
    method: str | None = None,
    reml: bool = True,
) -> ModelFit:
    """Fit the mixed model for repeated measures, to data with any pattern of missing values.

    Each group has a free mean at each visit. It assumes independent normal rows and values missing
    at random, and by default that the groups have the same slopes and the same covariance matrix.
    Its p-values are approximate. This is the field's standard model. To agree with a protocol or
    with SAS's PROC MIXED, name their ``method``. For the effect of a randomised treatment,
    `treatment_effect` assumes less. See chapters 13 and 14, and Kenward and Roger (1997).

    Args:
        $data
        $group
        $visits
        $check_values
        $covariates
        control: The label of a group. Each effect is then another group minus this one. By
            default, there is an effect for every pair of groups.
        equal_cov: If False, each group has its own covariance matrix.
        equal_slopes: If False, each group has its own slopes on ``covariates``.
        $covariance
        method: How the standard errors are found, in any letter case. The default, "observed",
            uses the observed information. "kenward-roger" agrees with SAS's ``DDFM=KR(LINEAR)``,
            and "satterthwaite" is unadjusted. Those two give errors that are too small when the
            groups lose different kinds of subject.
        reml: If False, the fit is by plain maximum likelihood, and the method is "satterthwaite".

    Returns:
        A `ModelFit`, which prints as a report, and has the effects, the means and the tests.

    Raises:
        DataError: If a column cannot be analysed, a covariate is missing, the model has no
            estimate, or it would need more than 2 GB. The message says what to simplify.
        ValueError: If an option does not apply.

    Example:
        >>> trial = mc.datasets.load("opt", covariates=True)
        >>> fit = mc.mmrm(trial, "group", columns=["pd_visit3", "pd_visit5"],
        ...               covariates="pd_baseline", shared="clinic", control="C")
        >>> fit.effects().loc["T", "C", "pd_visit5"][["estimate", "se"]].round(4).tolist()
        [-0.3855, 0.0253]
    """
    require_switches(equal_cov=equal_cov, equal_slopes=equal_slopes, reml=reml)
    structures = fallbacks.structure_names(covariance)
    method = _checked_method(method, reml)
    trial = as_trial(
        data,
        group,
        columns=columns,
        by_visit=covariates,
        shared=shared,
        equal_slopes=equal_slopes,
        check_values=check_values,
    )
    if not {"unstructured", "cs", "csh"}.issuperset(structures):  # the others count lags
        trial.require_order()
    control_place = None if control is None else groups.position(control, trial.groups, "control")
    specifications = [Specification(name, equal_cov, reml) for name in structures]
    outcome, skipped = fallbacks.first_that_fits(fit, trial.subjects, specifications)
    if outcome is None:
        can_pool = len(trial.groups) > 1 and not equal_cov
        raise no_estimate.refusal(trial, skipped, pooling="equal_cov=True" if can_pool else "")
    return ModelFit(trial, outcome, method, control_place, skipped)


def _checked_method(method: str | None, reml: bool) -> str:
    if method is None:
        return "observed" if reml else "satterthwaite"
    method = choose("method", method, METHODS)
    if not reml:
        choose("method", method, ["satterthwaite"], " with reml=False")
    return method
