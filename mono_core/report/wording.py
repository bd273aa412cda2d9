"""What a report says about a test: its hypothesis, and what it assumes."""

from typing import NamedTuple

from ..core.arrays import Array
from ..core.question import Question
from ..data.hypothesis import Hypothesis
from ..data.study import Study
from ..data.trial import Trial
from .layout import names

_PROBLEMS = {
    "one_sample": "One-sample test of {}",
    "two_sample": "Two-sample test of {}",
    "k_sample": "k-sample test of {}",
    "pairwise": "Pairwise comparisons of {}",
    "control": "Comparisons of {} with a control",
}
_STATISTICS = {
    "hotelling": "Hotelling type",
    "observed": "observed information",
    "naito": "Naito, Kawasaki and Seo",
    "lrt": "likelihood ratio",
}


class _Check(NamedTuple):
    title: str
    hypothesis: str
    symbol: str
    advice: str  # if it rejects
    note: str = ""


_CHECKS = {
    "mcar": _Check(
        title="Little's test",
        hypothesis="dropout is completely at random{within}",
        symbol="d²",
        advice="The data contradict it. Keep to the default statistic, or use step_down or mmrm.",
    ),
    "mcar_with_gaps": _Check(
        title="Little's test",
        hypothesis="values are missing completely at random{within}",
        symbol="d²",
        advice="The data contradict it. Use mmrm, or treatment_effect.",
        note=(
            "The data are not monotone, so there is no exact test, and this p-value is "
            "approximate. In small samples it tends to be too large."
        ),
    ),
    "equal_covariances": _Check(
        title="Test of equal covariances",
        hypothesis="the groups have one covariance matrix",
        symbol="−2 log λ",
        advice=(
            "The data contradict it, or are not normal. For a randomised trial use "
            "treatment_effect, and otherwise mmrm(equal_cov=False) with no "
            "covariate."
        ),
    ),
    "sphericity": _Check(
        title="Test of sphericity",
        hypothesis="every difference of two variables has the same variance",
        symbol="−2 log λ",
        advice="The data contradict it, or are not normal. Use mmrm(...).tests().",
    ),
}


class Wording(NamedTuple):
    """The words of a test's report."""

    title: str
    hypothesis: str
    statistic: str  # with {} for its value
    assumes: str
    variables: str
    warning: str = ""
    note: str = ""
    contrasts: str = ""


def describe(
    question: Question,
    method: str,
    study: Study,
    origin: Array,
    given_pvalue: float | None = None,
    contrasts: Hypothesis | None = None,
) -> Wording:
    """The words for a test of means. For one sample, ``origin`` is the hypothesised mean."""
    variables = names(study.in_callers_order(study.given).names)
    if study.given:
        variables += f", given {names(study.ordered[: study.given])}"
    return Wording(
        title=_title(question),
        hypothesis=_hypothesis(question, study, origin, of_contrasts=contrasts is not None),
        statistic=_statistic(question),
        assumes=_assumptions(question, method),
        variables=variables,
        warning=contradicted(study, given_pvalue, question.statistic),
        note=_note_on_hotelling(question),
        contrasts="" if contrasts is None else names(contrasts.stated.names),
    )


def describe_check(
    name: str, table: Study | Trial, df: int, pvalue: float, assumes_mcar: bool = False
) -> Wording:
    """The words for one of the checks of assumptions."""
    check = _CHECKS[name]
    several = len(table.groups) > 1
    assumes = "normal rows"
    if several and name != "equal_covariances":
        assumes += ", one covariance matrix for all groups"
    if assumes_mcar:
        assumes += ", and dropout completely at random"
    return Wording(
        title=check.title,
        hypothesis=check.hypothesis.format(within=" within each group" if several else ""),
        statistic=f"{check.symbol} = {{}} (df = {df})",
        assumes=f"{assumes}.",
        variables=names(table.columns),
        warning=check.advice if pvalue <= 0.05 else "",
        note=check.note,
    )


def contradicted(study: Study, pvalue: float | None, statistic: str | None = None) -> str:
    """The warning of a sub-mean result whose given means are not as assumed, if they are not."""
    if pvalue is None or pvalue >= 0.05:
        return ""
    assumed = "equal" if len(study.groups) > 1 else "as stated"
    text = (
        f"The data contradict the assumption that the given means are {assumed} "
        f"(p = {pvalue:.2g}). Differences are then adjusted ones, at equal given values."
    )
    if statistic == "naito":
        text += " This statistic then rejects too often: use the default one."
    return text


def _title(question: Question) -> str:
    subject = "sub-mean vectors" if question.given else "mean vectors"
    if question.statistic == "intraclass":
        subject = "profiles"
    if question.statistic == "step-down":
        return f"Step-down test of {subject}"
    return _PROBLEMS[question.problem].format(subject)


def _hypothesis(question: Question, study: Study, mean: Array, of_contrasts: bool) -> str:
    is_intraclass = question.statistic == "intraclass"
    if question.problem == "one_sample":
        if is_intraclass:
            return "the profile is flat: every variable has the same mean"
        tested = mean[study.given :]
        stated = tested[study.in_callers_order(study.given).places]
        means = names(f"{value:g}" for value in stated)
        if not of_contrasts:
            return f"the means are {means}"
        return f"the contrasts are {f'those of the means {means}' if stated.any() else 'zero'}"

    groups = [str(group) for group in study.groups]
    who = " and ".join(groups) if len(groups) == 2 else f"the {len(groups)} groups"
    if question.problem == "control":
        who = f"the control ({groups[question.control]}) and each other group"
    claim = "parallel profiles (their levels may differ)" if is_intraclass else "equal means"
    return f"{who} have {'equal contrasts' if of_contrasts else claim}"


def _statistic(question: Question) -> str:
    symbol = {"lrt": "−2 log λ", "step-down": "Q"}.get(question.statistic, "T²")
    if question.statistic == "intraclass" and question.problem == "k_sample":
        symbol = "F"
    largest = "largest " if question.comparisons > 1 else ""
    source = _STATISTICS.get(question.statistic, question.statistic)
    if question.statistic == "conditional" and question.design.n_steps == 1:
        source += f", which here is {'Rao' if question.given else 'Hotelling'}'s"
    return f"{largest}{symbol} = {{}} ({source})"


def _note_on_hotelling(question: Question) -> str:
    """On complete data the papers divide the scatter by N, and the textbooks by N − m."""
    design = question.design
    divides_by_n = question.statistic in ("simplified", "hotelling", "observed")
    if design.n_steps > 1 or not divides_by_n or question.given:
        return ""
    ratio = f"{design.n_rows - design.n_groups}/{design.n_rows}"
    return f"The usual Hotelling T² is {ratio} of this one, and has the same exact p-value."


def _assumptions(question: Question, method: str) -> str:
    """What a test assumes. The advice on dropout follows the table of levels in chapter 12."""
    several = question.design.n_groups > 1
    statistic = question.statistic
    assumed = ["normal rows"]
    if statistic == "intraclass":
        assumed.append("equal variances and equal correlations")
    if several:
        assumed.append("one covariance matrix for all groups")
    if question.given and statistic != "step-down":
        assumed.append("given means that are " + ("equal" if several else "as stated"))
    if method == "chi2":
        assumed.append("a sample so large that χ² fits (else it rejects too often)")
    text = ", ".join(assumed)
    if question.design.n_steps == 1:
        return f"{text}."
    causes = "the group and on earlier values" if several else "earlier values"
    if statistic == "step-down":
        return f"{text}, and dropout that depends at most on {causes}."
    if statistic == "conditional" and method != "chi2":
        text += f", and dropout that depends at most on {causes}. "
        if question.contrasts:
            return (
                text + "The p-value is approximate: it is simulated at the estimated covariances."
            )
        return text + "Unless it is completely at random, the p-value is only approximate."
    text += ", and dropout completely at random. If who leaves depends on their earlier values, "
    if statistic in ("conditional", "observed", "lrt"):
        if method == "chi2":
            return text + "use method='exact', or step_down."
        return text + "this p-value is only approximate, and step_down gives an exact one."
    remedy = "mmrm" if statistic == "intraclass" else "the default statistic"
    return text + f"this p-value can be too small: use {remedy}."
