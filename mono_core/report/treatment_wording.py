"""What the report of `treatment_effect` says: who, how, what was found and what is assumed."""

import pandas as pd

from ..core.limits import LEAST_PVALUE
from ..data.trial import Trial
from ..mixed import diagnostics
from ..mixed.fallbacks import Skipped
from ..mixed.structures import UNSTRUCTURED
from ..trial.standardisation import Standardised
from . import model_wording
from .layout import Field, names, number, visit_order
from .means import at_last_visit

# With more effects than this, the report leaves the result to its table.
_MOST_SENTENCES = 4


def describe(
    trial: Trial, outcome: Standardised, control: int, skipped: list[Skipped], effects: pd.DataFrame
) -> list[Field]:
    """The fields of the report. ``effects`` has each arm's, at each visit."""
    return [
        ("Result", _result(trial, effects)),
        ("Order", visit_order(trial.columns, trial.timeline)),
        ("Control", str(trial.groups[control])),
        ("Visits", names(trial.timeline)),
        ("Subjects", model_wording.subjects(trial, everyone=True)),
        ("Covariates", model_wording.covariates(trial, "arm")),
        ("Model", _model(outcome)),
        ("Fallback", model_wording.fallback(trial, skipped)),
        ("Method", _method(trial, outcome)),
        ("Assumes", _assumptions(trial, outcome)),
        ("Note", _advice_on_pooling(trial, outcome)),
    ]


def _result(trial: Trial, effects: pd.DataFrame) -> str:
    """The last visit, in a sentence for each arm."""
    last = at_last_visit(effects, trial)
    if len(last) > _MOST_SENTENCES:
        return ""
    sentences = []
    for (arm, control, visit), row in last.iterrows():
        pvalue = f"= {row.pvalue:.2g}" if row.pvalue > LEAST_PVALUE else f"< {LEAST_PVALUE:g}"
        sentences.append(
            f"At {visit}, the mean with {arm} minus that with {control} is "
            f"{number(row.estimate)} (95% interval {number(row.low)} to {number(row.high)}; "
            f"p {pvalue})."
        )
    if len(sentences) > 1:
        sentences.append("These are not adjusted for the number of arms: see effects(adjust=).")
    return " ".join(sentences)


def _model(outcome: Standardised) -> str:
    if outcome.fit is None:
        slopes = "slopes common to the arms" if outcome.pooled else "each arm's own slopes"
        return f"no value is missing, so each visit is a regression by itself, with {slopes}"
    covariance = model_wording.structure(outcome.fit)
    if outcome.pooled:
        return f"one for all arms but for their means, by REML; covariance {covariance}"
    return f"each arm has its own, by REML; covariance {covariance}"


def _method(trial: Trial, outcome: Standardised) -> str:
    n_lots = len(outcome.lots.rows)
    unit = "subjects" if outcome.lots.are_single else "random lots of subjects"
    average = "Each arm's mean is then adjusted to everyone's average covariates. "
    return (
        "The model predicts each missing value from the subject's other data (conditional mean "
        f"imputation). {average if trial.covariates else ''}The standard errors come from "
        f"repeating it all without each of the {n_lots:,} {unit} in turn (the jackknife), with "
        f"Welch's degrees of freedom.{_dependence_on_the_seed(outcome)}"
    )


def _dependence_on_the_seed(outcome: Standardised) -> str:
    if outcome.lots.are_single:
        return ""
    least, most = outcome.lots.seed_errors()
    return (
        f" The standard errors depend on the seed, by about {100 * least:.0f} to {most:.0%}; "
        "with lots=None they do not."
    )


def _assumptions(trial: Trial, outcome: Standardised) -> str:
    text = "Independent subjects, assigned to the arms at random"
    text += ", and covariates that were measured before that." if trial.covariates else "."
    if outcome.fit is None or trial.subjects.seen.all():
        return text
    specification = outcome.fit.specification

    text += (
        " Those who missed a visit would have been like those in their arm who came, and who had "
        "the same covariates and other values (missing at random). The data cannot show this: "
        "see sensitivity() and tipping_point(). The predictions are linear"
    )
    if specification.equal_cov:
        text += ", with the same slopes and correlations in every arm"
    text += "."
    if specification.structure != UNSTRUCTURED:
        text += " A wrong covariance structure can bias them."
    return text


def _advice_on_pooling(trial: Trial, outcome: Standardised) -> str:
    subjects = trial.subjects
    nothing_to_pool = subjects.seen.all() and not trial.covariates
    is_structured = outcome.fit is not None and outcome.fit.specification.structure != UNSTRUCTURED
    if nothing_to_pool or is_structured:
        return ""
    is_small = diagnostics.is_small_trial(subjects)
    is_pooled = outcome.pooled
    risk = "can be biased if the arms differ in their slopes and dropout depends on earlier values"
    if is_small and not is_pooled:
        return (
            "This trial is small for a model in each arm, so these intervals are likely to be too "
            f"wide. pooled=True is the better choice at this size, though it {risk}. Choose by "
            "the size of the trial, and not by the result."
        )
    if is_pooled and not is_small:
        return f"This trial is large enough for pooled=False, which is safer: pooling {risk}."
    return ""
