"""Put into words why the general model has no estimate, and what would give it one."""

from typing import NamedTuple

import numpy as np

from ..core.limits import MAX_MODEL_BYTES
from ..errors import DataError
from ..mixed.failures import Cause, Failure
from ..text.messages import listing, quote
from . import schedule
from .trial import PredictorLabel, Trial

# From most parameters to fewest: unstructured, Toeplitz and AR(1) with a variance for each visit,
# and compound symmetry (chapter 14).
USUAL_FALLBACKS = ["unstructured", "toeph", "arh1", "cs"]


class Skipped(NamedTuple):
    """A structure that was tried and had no estimate."""

    structure: str
    reason: str


def refusal(
    trial: Trial, skipped: list[Skipped], failure: Failure, names: list[str], pooling: str
) -> DataError:
    """The error for a model that has no estimate. ``failure`` is that of the last structure tried.

    ``pooling`` is the option that would give the groups more in common, such as "pooled=True".
    It is empty if there is none left to set.
    """
    seen = trial.subjects.seen
    fault = schedule.own_times(attendance=seen.sum(axis=0), most_held=seen.sum(axis=1).max())
    if fault:
        return DataError(fault)
    causes = skipped[-1].reason
    if len(skipped) > 1:
        causes = " ".join(f"With {name!r}: {reason}" for name, reason in skipped)
    return DataError(f"{causes} {_remedy(trial, failure, names, pooling)}")


def cause(trial: Trial, failure: Failure) -> str:
    """Why there is no estimate, in the caller's own labels."""
    if failure.cause is Cause.COLLINEAR:
        text = _collinear(trial, failure)
    else:
        text = _fault(trial, failure)
    if not failure.left_out:
        return text
    subjects = trial.rows[trial.known][list(failure.left_out)]
    who = f"subject{'s' if len(subjects) > 1 else ''} {listing(subjects)}"
    return f"The jackknife must fit the model without {who}, and cannot. {text}"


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
        case Cause.TOO_LARGE | Cause.ALWAYS_TOO_LARGE:
            needed, coefficients, parameters, patterns = failure.figures
            return (
                f"The model would need {needed / 1e9:,.1f} GB, and the limit is "
                f"{MAX_MODEL_BYTES / 1e9:g} GB. It has {coefficients:,} coefficients, "
                f"{parameters:,} variances and covariances, and {patterns:,} patterns of missing "
                "values."
            )
        case Cause.NEVER_TOGETHER:
            return (
                f"No subject{of_group} has both {quote(visits[0])} and {quote(visits[1])}, so "
                "their covariance has no estimate."
            )
        case Cause.TOO_FEW_SUBJECTS:
            present, needed = failure.figures
            return (
                f"Too few subjects{of_group}: there are {present}, and an unstructured "
                f"covariance matrix of {len(trial.columns)} visits needs at least {needed}."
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


def _remedy(trial: Trial, failure: Failure, names: list[str], pooling: str) -> str:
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
    if "cs" not in names:
        choices.append(f"a simpler matrix, as with covariance={USUAL_FALLBACKS}")
    choices.append("fewer visits with `columns=`")
    if trial.covariates:
        choices.append("fewer covariates")
    return f"Choose {'; or '.join(choices)}."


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
