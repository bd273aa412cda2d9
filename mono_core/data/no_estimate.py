"""Put into words why the general model has no estimate, and what would give it one."""

import numpy as np

from ..core.limits import MAX_MODEL_BYTES
from ..errors import DataError
from ..mixed.failures import Cause, Failure, ModelSize, Shortage
from ..mixed.fallbacks import Skipped
from ..text.messages import listing, quote
from . import schedule
from .trial import PredictorLabel, Trial

# From most parameters to fewest: unstructured, Toeplitz and AR(1) with a variance for each visit,
# and compound symmetry (chapter 14).
USUAL_FALLBACKS = ["unstructured", "toeph", "arh1", "cs"]


def refusal(
    trial: Trial, skipped: list[Skipped], pooling: str = "", has_structures: bool = True
) -> DataError:
    """The error for a model that has no estimate with any of the structures ``skipped``.

    ``pooling`` is the option that would give the groups more in common, such as "pooled=True".
    It is empty if there is none left to set. ``has_structures`` is whether the call offers any.
    """
    seen = trial.subjects.seen
    fault = schedule.own_times(attendance=seen.sum(axis=0), most_held=seen.sum(axis=1).max())
    if fault:
        return DataError(fault)
    last_failure = skipped[-1].failure
    causes = cause(trial, last_failure)
    if len(skipped) > 1:
        causes = " ".join(f"With {name!r}: {cause(trial, failure)}" for name, failure in skipped)
    can_simplify = has_structures and all(name != "cs" for name, _ in skipped)
    return DataError(f"{causes} {_remedy(trial, last_failure, pooling, can_simplify)}")


def cause(trial: Trial, failure: Failure) -> str:
    """Why there is no estimate, in the caller's own labels."""
    if failure.shortage:
        text = _too_few(trial, failure.shortage)
    elif failure.size:
        text = _too_large(failure.size)
    elif failure.cause is Cause.COLLINEAR:
        text = _collinear(trial, failure)
    else:
        text = _fault(trial, failure)
    if not failure.left_out:
        return text
    subjects = trial.rows[trial.known][list(failure.left_out)]
    who = f"subject{'s' if len(subjects) > 1 else ''} {listing(subjects)}"
    return f"The jackknife must fit the model without {who}, and cannot. {text}"


def _too_few(trial: Trial, shortage: Shortage) -> str:
    group, present, complete, needed = shortage
    whose = "" if group is None else f" of group {quote(trial.groups[group])}"
    if complete == present:
        return f"Too few subjects{whose}: there are {present}, and at least {needed} are needed."
    return (
        f"Too few subjects{whose}: {complete} of the {present} have every visit, and at least "
        f"{needed} such are needed. That would make {present + needed - complete} in all, "
        "and a few more are safer."
    )


def _too_large(size: ModelSize) -> str:
    return (
        f"The model would need {size.n_bytes / 1e9:,.1f} GB, and the limit is "
        f"{MAX_MODEL_BYTES / 1e9:g} GB. It has {size.n_coefficients:,} coefficients, "
        f"{size.n_parameters:,} variances and covariances, and {size.n_cells:,} patterns of "
        "missing values."
    )


def _fault(trial: Trial, failure: Failure) -> str:
    visits = [trial.timeline[j] for j in failure.visits]
    group = "" if failure.group is None else quote(trial.groups[failure.group])
    of_group = f" of group {group}" if group else ""
    match failure.cause:
        case Cause.EMPTY_VISIT:
            return (
                f"Group {group} has no value at {listing(visits)}, so its mean there has no "
                "estimate."
            )
        case Cause.CONSTANT_VISIT:
            return f"Column {listing(visits)} is constant within the groups."
        case Cause.REPEATS_COVARIATES:
            return f"Column {listing(visits)} is collinear with the covariates: it repeats them."
        case Cause.REPEATS_VISITS:
            others = "the earlier visits" + (" and the covariates" if trial.covariates else "")
            return f"Column {listing(visits)} is collinear with {others}: it follows from them."
        case Cause.NEVER_TOGETHER:
            return (
                f"No subject{of_group} has both {quote(visits[0])} and {quote(visits[1])}, so "
                "their covariance has no estimate."
            )
        case Cause.NO_VARIANCE:
            return (
                f"Column {listing(visits)}{of_group} is constant once the groups and covariates "
                "are allowed for, or has too few values."
            )
    return (
        f"The likelihood has no maximum that can be trusted: the covariance matrix{of_group} "
        f"becomes singular, or nearly so, in {listing(visits)}. Those columns are collinear, or "
        "too few subjects have them all."
    )


def _term_at_fault(trial: Trial, failure: Failure) -> PredictorLabel:
    """The columns of x start with the groups' indicators, which ``terms`` leaves out."""
    return trial.terms[failure.column - len(trial.groups)]


def _collinear(trial: Trial, failure: Failure) -> str:
    term = _term_at_fault(trial, failure)
    where = ""
    if not term.covariate.shared:
        where += f" among those seen at {quote(trial.timeline[failure.visits[0]])}"
    if term.group is not None:
        where += f" in group {quote(trial.groups[term.group])}"
    return (
        f"The covariate {quote(term.label)} is constant{where}, or collinear with the groups and "
        "the other covariates."
    )


def _remedy(trial: Trial, failure: Failure, pooling: str, can_simplify: bool) -> str:
    """Only the choices that apply to this failure, and that the caller has not made already."""
    if failure.cause is Cause.EMPTY_VISIT:
        return "Leave the visit out with `columns=`, or drop the group."
    if failure.cause in (Cause.CONSTANT_VISIT, Cause.REPEATS_COVARIATES, Cause.REPEATS_VISITS):
        others = [name for j, name in enumerate(trial.timeline) if j not in failure.visits]
        remedy = f"columns=[{', '.join(map(quote, others))}]" if others else "`columns=`"
        return f"No covariance matrix mends that. Leave that visit out, with {remedy}."
    if failure.cause is Cause.ALWAYS_TOO_LARGE:
        remedy = "No simpler matrix would be small enough. Choose fewer visits with `columns=`."
        if trial.covariates:
            remedy += " Each covariate, and each level of a factor, adds to the size too."
        return remedy

    if failure.cause is Cause.COLLINEAR:
        term = _term_at_fault(trial, failure)
        covariate = term.covariate
        remedy = _remedy_for_a_covariate(term, can_pool=pooling == "pooled=True")
        n_factors = sum(bool(other.levels) for other in trial.covariates)
        if covariate.levels and n_factors > 1:
            remedy += (
                " But if one factor is nested in another, as sites are in regions, keep only the "
                "finer one: it adjusts for both."
            )
        return remedy

    # Pooling comes first: it cures nearly every small trial, and assumes nothing about time.
    choices = [pooling] if pooling else []
    if not failure.holds_for_every_structure:
        if can_simplify:
            choices.append(f"a simpler matrix, as with covariance={USUAL_FALLBACKS}")
        choices.append("fewer visits with `columns=`")
    if trial.covariates:
        choices.append("fewer covariates")
    return f"Choose {'; or '.join(choices)}." if choices else "More subjects are needed."


def _remedy_for_a_covariate(term: PredictorLabel, can_pool: bool) -> str:
    """A level that is rare in an arm is common enough in the whole trial, or over all visits."""
    covariate = term.covariate
    has_levels = bool(covariate.levels) or len(np.unique(covariate.values)) == 2
    if not has_levels:
        return "Leave it out." if covariate.shared else "Leave it out, or move it to `shared`."
    choices = [] if covariate.shared else ["move it to `shared`"]
    if can_pool and term.group is not None:
        choices.append("choose pooled=True")
    if len(covariate.levels) > 2:
        choices.append("merge its rare levels")
    text = ", or ".join([*choices, "leave it out"])
    return f"{text[0].upper()}{text[1:]}."
