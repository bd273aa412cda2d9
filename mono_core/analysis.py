"""The path from monotone data to a result, which the papers' tests share."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .core import closed_form, contrasts, helmert, likelihood_ratio, t_squared
from .core.arrays import Array
from .core.question import Question, checked_question
from .core.sufficient import Step
from .core.t_squared import Differences
from .data import arguments, groups, reduction
from .data.hypothesis import Hypothesis, as_hypothesis, study_of_contrasts
from .data.study import Study
from .errors import DataError
from .nulls import contour, formulas, methods, tails
from .nulls.runner import Simulation
from .report import wording
from .report.estimates import Estimates
from .report.pattern import Pattern
from .report.results import Result, Setting, StepDownResult
from .report.simultaneous import Comparisons, MeanDifferences, TSquaredResult
from .text.messages import listing


class Procedure(NamedTuple):
    """Which test to make, and how to find its p-value."""

    statistic: str
    method: str
    simulation: Simulation = Simulation()  # a test whose law is a formula never uses it
    contrasts: arguments.Weights | None = None


class _Computed(NamedTuple):
    """What the data give."""

    question: Question  # the one whose null distribution the statistics have
    statistics: Array  # of each comparison
    differences: Callable[[], Differences]
    given_pvalue: float | None = None
    gamma2: float | None = None


class _Tested(NamedTuple):
    """The two parts from which a result is built."""

    differences: MeanDifferences
    setting: Setting


def fit(study: Study, given_mean: Array | None = None) -> Estimates:
    """The MLEs. ``given_mean`` is that of the given variables, if it is known."""
    is_known = given_mean is not None
    # Measuring from a row of the data keeps the digits of a small difference of large means.
    origin = study.typical_row()
    if is_known:
        origin[: study.given] = given_mean  # so that, measured from the origin, it is zero
    steps = reduction.steps(study, origin)
    # The check compares several groups with each other, or one group with a known mean.
    can_check = not is_known if len(study.groups) > 1 else is_known
    given_pvalue = _check_given_means(study, steps) if can_check else None
    mle = closed_form.estimate(study.design, steps, study.given, is_known)
    return Estimates(study, origin, steps, mle, wording.contradicted(study, given_pvalue))


def one_sample(study: Study, mean: arguments.Vector, procedure: Procedure) -> TSquaredResult:
    """The data are measured from ``mean``, so the hypothesis is that their mean is zero."""
    if len(study.groups) > 1:
        raise DataError("one_sample takes one sample. For several, use k_sample or compare.")
    tested = _test(study, "one_sample", procedure, _in_monotone_order(study, mean))
    return TSquaredResult(tested.differences, tested.setting)


def two_sample(study: Study, procedure: Procedure) -> TSquaredResult:
    """The first group minus the second."""
    if len(study.groups) > 2:
        raise DataError(
            f"two_sample needs two groups, and there are {len(study.groups)}: "
            f"{listing(study.groups)}. Use k_sample or compare, or keep the rows of two groups."
        )
    tested = _test(study, "two_sample", procedure, study.typical_row())
    return TSquaredResult(tested.differences, tested.setting)


def compare(study: Study, control: Hashable | None, procedure: Procedure) -> Comparisons:
    """All pairs, or each group minus the ``control``."""
    if control is None:
        tested = _test(study, "pairwise", procedure, study.typical_row())
    else:
        place = groups.position(control, study.groups, "control")
        tested = _test(study, "control", procedure, study.typical_row(), place)
    return Comparisons(tested.differences, tested.setting)


def k_sample(study: Study, procedure: Procedure) -> Result:
    """One statistic for all the groups, which has no intervals."""
    if procedure.contrasts is not None and study.design.n_steps > 1:
        raise DataError(
            "k_sample takes `contrasts` only for complete data. With dropout, pass them to "
            "compare; or, for parallel profiles, read mmrm(...).tests()."
        )
    tested = _test(study, "k_sample", procedure, study.typical_row())
    return Result(tested.differences.statistics[0], tested.setting)


def step_down(study: Study, mean: arguments.Vector | None) -> StepDownResult:
    """Each variable's F test becomes a χ² value with the same tail, and Q is their sum."""
    if len(study.groups) > 1 and mean is None:
        problem = "k_sample"
        origin = study.typical_row()
    elif len(study.groups) == 1 and mean is not None:
        problem = "one_sample"
        origin = _in_monotone_order(study, mean)
    else:
        raise DataError("step_down needs either two or more groups, or one sample and a `mean`.")
    # It has the regressions of the likelihood ratio, and so needs the same rows.
    question = _question(study, problem, "lrt")
    steps = reduction.steps(study, origin)
    f, df1, df2 = likelihood_ratio.f_tests(study.design, steps, study.given)
    log_tails = [tails.log_f_tail(value, df1, df) for value, df in zip(f, df2, strict=True)]
    q = sum(tails.chi2_percentile(log_tail, df1) for log_tail in log_tails)

    null = formulas.ChiSquared(question.df, reason="at any sample size")
    pvalues = np.maximum(np.exp(log_tails), null.floor)
    index = pd.Index(study.ordered[study.given :], name="variable", tupleize_cols=False)
    table = pd.DataFrame({"statistic": f, "df1": df1, "df2": df2, "pvalue": pvalues}, index)
    words = wording.describe(question._replace(statistic="step-down"), "exact", study, origin)
    setting = Setting(null, question.df, "exact", Pattern(study), words)
    return StepDownResult(q, setting, table)


def _in_monotone_order(study: Study, mean: arguments.Vector) -> Array:
    """A caller's ``mean``, moved from their order of the columns to the staircase's."""
    values = arguments.vector(mean, study.columns, "mean")
    by_name = dict(zip(study.columns, values, strict=True))
    return np.array([by_name[name] for name in study.ordered])


def _question(study: Study, problem: str, statistic: str, control: int = 0) -> Question:
    """The question about this study's design, if it has enough rows to answer it."""
    # `checked_question` counts the rows too, but only these can name the columns and the groups.
    reduction.require_a_complete_row_in_each_group(study)
    if statistic != "intraclass":
        reduction.require_rows(study, extra_rows=len(study.groups))
    return checked_question(study.design, problem, statistic, study.given, control)


def _test(
    study: Study, problem: str, procedure: Procedure, origin: Array, control: int = 0
) -> _Tested:
    """Each comparison's statistic, their null distribution and the wording of the report.

    The means are measured from ``origin``, which for one sample is the hypothesised mean.
    """
    hypothesis = None if procedure.contrasts is None else as_hypothesis(procedure.contrasts, study)
    if hypothesis is None:
        computed = _compute(study, _question(study, problem, procedure.statistic, control), origin)
    elif study.design.n_steps == 1:
        contrasts_only = study_of_contrasts(study, hypothesis)
        question = _question(contrasts_only, problem, procedure.statistic, control)
        own_origin = contrasts.combine(hypothesis.in_monotone_order(study), origin)
        computed = _compute(contrasts_only, question, own_origin)
    else:
        question = _question(study, problem, procedure.statistic, control)
        computed = _compute_with_dropout(study, question, origin, hypothesis)

    question = computed.question
    variables = study.in_callers_order(study.given)
    pairs = zip(*question.pairs, strict=False)  # one sample has none
    labelled = MeanDifferences(
        compute=computed.differences,
        variables=variables,
        pairs=[(study.groups[first], study.groups[second]) for first, second in pairs],
        statistics=computed.statistics,
        contrasts_only=question.statistic == "intraclass",
        hypothesis=hypothesis,
        stated=origin[study.given :][variables.places] if problem == "one_sample" else None,
    )
    null = methods.null_for(question, procedure.method, procedure.simulation)
    method = procedure.method.lower()
    if question.contrasts and method == "exact":  # the law depends a little on Σ
        method = "bootstrap"
    wilks = None
    if question.statistic == "lrt":
        wilks = likelihood_ratio.wilks(question.design, computed.statistics[0], question.given)
    setting = Setting(
        null=null,
        df=question.df,
        method=method,
        pattern=Pattern(study),
        wording=wording.describe(
            question, method, study, origin, computed.given_pvalue, hypothesis
        ),
        gamma2=computed.gamma2,
        given_pvalue=computed.given_pvalue,
        f_law=formulas.hotellings_law(question),
        wilks=wilks,
    )
    return _Tested(labelled, setting)


def _compute(study: Study, question: Question, origin: Array) -> _Computed:
    """For a hypothesis about all the tested variables."""
    if question.statistic == "intraclass":
        changes = reduction.contrasts(study, origin)
        statistics = helmert.statistic(question, changes)[:, 0]
        differences = partial(helmert.differences, question, changes)
        return _Computed(question, statistics, differences, gamma2=float(changes.gamma2[0]))
    steps = reduction.steps(study, origin)
    statistics = t_squared.statistic(question, steps)[:, 0]
    differences = partial(t_squared.differences, question, steps)
    return _Computed(question, statistics, differences, _check_given_means(study, steps))


def _compute_with_dropout(
    study: Study, question: Question, origin: Array, hypothesis: Hypothesis
) -> _Computed:
    """For some contrasts. Taking them row by row would lose every incomplete row."""
    steps = reduction.steps(study, origin)
    matrix = hypothesis.in_monotone_order(study)
    differences = partial(contrasts.differences, question, steps, matrix)
    if len(matrix) == study.design.n_variables:  # they say that every mean is as stated
        return _Computed(question, t_squared.statistic(question, steps)[:, 0], differences)
    observed, simulated = contrasts.questions(question, steps, matrix)
    return _Computed(simulated, contrasts.statistic(observed, steps)[:, 0], differences)


def _check_given_means(study: Study, steps: list[Step]) -> float | None:
    """The p-value of what the sub-mean model assumes of the given means."""
    if not study.given:
        return None
    terms = likelihood_ratio.equal_means_terms(study.design, stop=study.given)
    statistic = likelihood_ratio.equal_means(study.design, steps, stop=study.given)[0]
    return float(contour.LikelihoodRatioLaw(terms).sf(statistic))
