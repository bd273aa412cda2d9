"""The path from monotone data to a result, which the papers' tests share."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from .core import closed_form, helmert, likelihood_ratio, t_squared
from .core.arrays import Array
from .core.question import Question, checked_question
from .core.sufficient import Step
from .data import arguments, groups, reduction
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

# For a test whose law is a formula, so that it never simulates.
_UNUSED_SIMULATION = Simulation()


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


def one_sample(
    study: Study,
    mean: arguments.Vector,
    statistic: str,
    method: str,
    simulation: Simulation = _UNUSED_SIMULATION,
) -> TSquaredResult:
    """The data are measured from ``mean``, so the hypothesis is that their mean is zero."""
    if len(study.groups) > 1:
        raise DataError("one_sample takes one sample. For several, use k_sample or compare.")
    question = _question(study, "one_sample", statistic)
    tested = _test(study, question, method, simulation, _in_monotone_order(study, mean))
    return TSquaredResult(tested.differences, tested.setting)


def two_sample(
    study: Study, statistic: str, method: str, simulation: Simulation = _UNUSED_SIMULATION
) -> TSquaredResult:
    """The first group minus the second."""
    if len(study.groups) > 2:
        raise DataError(
            f"two_sample needs two groups, and there are {len(study.groups)}: "
            f"{listing(study.groups)}. Use k_sample or compare, or keep the rows of two groups."
        )
    question = _question(study, "two_sample", statistic)
    tested = _test(study, question, method, simulation, study.typical_row())
    return TSquaredResult(tested.differences, tested.setting)


def compare(
    study: Study, control: Hashable | None, statistic: str, method: str, simulation: Simulation
) -> Comparisons:
    """All pairs, or each group minus the ``control``."""
    if control is None:
        question = _question(study, "pairwise", statistic)
    else:
        place = groups.position(control, study.groups, "control")
        question = _question(study, "control", statistic, place)
    tested = _test(study, question, method, simulation, study.typical_row())
    return Comparisons(tested.differences, tested.setting)


def k_sample(study: Study, statistic: str, method: str) -> Result:
    """One statistic for all the groups, which has no intervals."""
    question = _question(study, "k_sample", statistic)
    tested = _test(study, question, method, _UNUSED_SIMULATION, study.typical_row())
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
    study: Study, question: Question, method: str, simulation: Simulation, origin: Array
) -> _Tested:
    """Each comparison's statistic, their null distribution and the wording of the report.

    The means are measured from ``origin``, which for one sample is the hypothesised mean.
    """
    is_intraclass = question.statistic == "intraclass"
    gamma2 = given_pvalue = None
    if is_intraclass:
        contrasts = reduction.contrasts(study, origin)
        statistics = helmert.statistic(question, contrasts)
        differences = partial(helmert.differences, question, contrasts)
        gamma2 = float(contrasts.gamma2[0])
    else:
        steps = reduction.steps(study, origin)
        statistics = t_squared.statistic(question, steps)
        differences = partial(t_squared.differences, question, steps)
        given_pvalue = _check_given_means(study, steps)

    pairs = zip(*question.pairs, strict=False)  # one sample has none
    labelled = MeanDifferences(
        compute=differences,
        variables=study.in_callers_order(study.given),
        pairs=[(study.groups[first], study.groups[second]) for first, second in pairs],
        statistics=statistics[:, 0],
        contrasts_only=is_intraclass,
    )
    null = methods.null_for(question, method, simulation)
    method = method.lower()
    setting = Setting(
        null=null,
        df=question.df,
        method=method,
        pattern=Pattern(study),
        wording=wording.describe(question, method, study, origin, given_pvalue),
        gamma2=gamma2,
        given_pvalue=given_pvalue,
    )
    return _Tested(labelled, setting)


def _check_given_means(study: Study, steps: list[Step]) -> float | None:
    """The p-value of what the sub-mean model assumes of the given means."""
    if not study.given:
        return None
    terms = likelihood_ratio.equal_means_terms(study.design, stop=study.given)
    statistic = likelihood_ratio.equal_means(study.design, steps, stop=study.given)[0]
    return float(contour.LikelihoodRatioLaw(terms).sf(statistic))
