"""What the reports of `mmrm` and `treatment_effect` say of the model and its subjects."""

from collections.abc import Hashable

import numpy as np

from ..data import no_estimate
from ..data.covariates import Covariate
from ..data.trial import Trial
from ..mixed.fallbacks import Skipped
from ..mixed.fit import Fit
from ..mixed.structures import UNSTRUCTURED
from .layout import Field, group_sizes, names, visit_order

_METHODS = {
    "kenward-roger": "Kenward and Roger's standard errors and degrees of freedom, as in SAS",
    "satterthwaite": "unadjusted standard errors, with Satterthwaite's degrees of freedom",
    "observed": (
        "standard errors from the observed information, with Kenward and Roger's df. For those of "
        "SAS, pass method='kenward-roger'"
    ),
}
_STRUCTURES = {
    "cs": "one variance and one correlation",
    "csh": "a variance for each visit, and one correlation",
    "ar1": "one variance, and a correlation that fades by the same factor at each visit",
    "arh1": "a variance for each visit, and a correlation that fades by the same factor at each",
    "toep": "one variance, and a correlation for each lag",
    "toeph": "a variance for each visit, and a correlation for each lag",
    "ante1": "a variance for each visit, which depends on the past only through the visit before",
}
_HYPOTHESES = {
    "equal": "the groups have the same means",
    "parallel": "their differences do not change",
    "level": "they have the same average over the visits",
    "flat": "the overall mean does not change",
}


def describe_fit(trial: Trial, fit: Fit, method: str, skipped: list[Skipped]) -> list[Field]:
    """The fields of the report of `mmrm`."""
    several = len(trial.groups) > 1
    covariance = structure(fit)
    if several:
        whose = "common to the groups" if fit.specification.equal_cov else "one for each group"
        covariance += f", {whose}"
    likelihood = "REML" if fit.specification.reml else "ML"
    criteria = f"AIC {fit.aic:.2f}, BIC {fit.bic:.2f}"
    return [
        ("Visits", names(trial.timeline)),
        ("Subjects", subjects(trial, everyone=False)),
        ("Means", f"free at each visit{', in each group' if several else ''}"),
        ("Covariates", covariates(trial)),
        ("Covariance", covariance),
        ("Fallback", fallback(trial, skipped)),
        ("Fit", f"{likelihood}, −2 log-likelihood {-2 * fit.loglik:.2f}, {criteria}"),
        ("Method", f"{method}: {_METHODS[method]}"),
        ("Assumes", _assumptions(trial, fit, method)),
        ("Order", visit_order(trial.columns, trial.timeline)),
    ]


def tests_caption(tests: list[Hashable]) -> str:
    """Says in a few words what each row of F tests has for its hypothesis."""
    meanings = [f"{name}, {_HYPOTHESES[str(name)]}" for name in tests if name in _HYPOTHESES]
    if len(meanings) < len(tests):
        meanings.append("a covariate's name, it has no effect")
    return f"F tests. The hypotheses: {'; '.join(meanings)}"


def structure(fit: Fit) -> str:
    """The name of the covariance structure, with what it means."""
    name = fit.specification.structure
    return name if name == UNSTRUCTURED else f"{name} ({_STRUCTURES[name]})"


def fallback(trial: Trial, skipped: list[Skipped]) -> str:
    """Which structures were tried before the one that was used, and why each failed."""
    return " ".join(
        f"{name!r} was tried and failed. {no_estimate.cause(trial, failure)}"
        for name, failure in skipped
    )


def subjects(trial: Trial, everyone: bool) -> str:
    """Who was counted: ``everyone``, or else those who have a value."""
    has_value = trial.subjects.has_value
    groups = trial.subjects.groups
    counted = groups if everyone else groups[has_value]
    text = f"{len(counted):,}"
    if len(trial.groups) > 1:
        text += f" ({group_sizes(trial.groups, np.bincount(counted))})"

    seen = trial.subjects.seen[has_value]
    complete = np.count_nonzero(seen.all(axis=1))
    with_gap = np.count_nonzero(trial.subjects.has_gap)
    kinds = (
        f"{complete:,} complete, {len(seen) - complete - with_gap:,} with dropout only, "
        f"{with_gap:,} with a gap"
    )
    empty = len(trial.rows) - len(seen)
    if everyone:
        return f"{text}, all of them counted: {kinds}, {empty:,} with no value"
    text += f", with {seen.sum():,} values: {kinds}"
    return f"{text}; {empty:,} more with no value left out" if empty else text


def covariates(trial: Trial, group: str = "group") -> str:
    """How each covariate enters the model. ``group`` is the report's word for a group."""
    return "; ".join(_covariate(covariate, group) for covariate in trial.covariates)


def _covariate(covariate: Covariate, group: str) -> str:
    kind = f"{len(covariate.levels)} levels" if covariate.levels else "numeric"
    effect = "one effect for all visits" if covariate.shared else "an effect at each visit"
    where = f" in each {group}" if covariate.by_group else ""
    return f"{covariate.name} ({kind}), {effect}{where}"


def _assumptions(trial: Trial, fit: Fit, method: str) -> str:
    several = len(trial.groups) > 1
    equal_slopes = several and not all(covariate.by_group for covariate in trial.covariates)
    is_incomplete = not (trial.known.all() and trial.subjects.seen.all())

    assumed = ["independent normal rows"]
    if several and fit.specification.equal_cov:
        assumed.append("one covariance matrix for all groups")
    if fit.specification.structure != UNSTRUCTURED:
        assumed.append("that structure of covariances (a wrong one can bias the estimates)")
    if trial.covariates:
        assumed.append("means that are linear in the covariates")
    if equal_slopes:
        common = [covariate.name for covariate in trial.covariates if not covariate.by_group]
        assumed.append(f"equal slopes in all groups on {names(common)}")
    if is_incomplete:
        assumed.append("and values missing at random (MAR)")

    text = ", ".join(assumed) + "."
    if is_incomplete and method != "observed":
        text += " Unless they are missing completely at random, prefer the default method."
    if several and trial.covariates:
        text += " For a randomised trial, treatment_effect assumes less."
    return text
