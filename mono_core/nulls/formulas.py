"""Null distributions in closed form: the exact F laws, and the papers' approximations."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..core.helmert import error_df
from ..core.question import Question
from ..errors import DataError
from .distribution import NullDistribution
from .tails import f_percentile, log_f_tail

# Far enough below the floor of a p-value to stay there under Bonferroni's bound.
_SMALLEST = 1e-305


class FStatistic(NamedTuple):
    """A statistic whose law is F."""

    statistic: float
    df1: float
    df2: float


class ScaledF(NamedTuple):
    """``scale`` times an F variable."""

    scale: float
    df1: float
    df2: float

    def as_f(self, statistic: float) -> FStatistic:
        return FStatistic(statistic / self.scale, self.df1, self.df2)

    def sf(self, statistic: float) -> float:
        return float(np.exp(log_f_tail(max(statistic, 0) / self.scale, self.df1, self.df2)))

    def isf(self, alpha: float) -> float:
        return self.scale * f_percentile(alpha, self.df1, self.df2)


class Part(NamedTuple):
    """One F law of a weighted mean."""

    weight: float
    law: ScaledF


@dataclass(frozen=True, repr=False)
class FPercentiles(NullDistribution):
    """The law whose percentile is a weighted mean of F percentiles. There may be just one."""

    description: str
    parts: tuple[Part, ...]

    def _isf(self, alpha: float) -> float:
        return sum(weight * law.isf(alpha) for weight, law in self.parts if weight)

    def _sf(self, statistic: float) -> float:
        # The p-value is the level whose percentile is the statistic. It lies between the parts'
        # own p-values, so search there, on a log scale.
        tails = [max(law.sf(statistic), _SMALLEST) for _, law in self.parts]
        low, high = np.log(min(tails)), np.log(max(tails))

        def excess(log_level: float) -> float:
            ratio = self._isf(np.exp(log_level)) / statistic
            return min(ratio, 2.0) - 1  # capped, since a percentile may be infinite

        if high - low < 1e-12 or excess(low) <= 0:
            return min(tails)
        if excess(high) >= 0:
            return max(tails)
        return float(np.exp(optimize.brentq(excess, low, high)))


class ChiSquared(NullDistribution):
    """``scale`` times a χ² variable."""

    def __init__(self, df: int, scale: float = 1, reason: str = "the large-sample limit") -> None:
        self.df = df
        self.scale = scale
        self.description = f"χ²({df}), {reason}"

    def _sf(self, statistic: float) -> float:
        return float(special.chdtrc(self.df, max(statistic, 0) / self.scale))

    def _isf(self, alpha: float) -> float:
        return self.scale * float(special.chdtri(self.df, alpha))


def exact_f(question: Question) -> NullDistribution | None:
    """The exact law, where it is a multiple of an F."""
    if question.statistic == "intraclass" and question.comparisons == 1:
        return _intraclass_f(question)
    law = hotellings_law(question)
    return None if law is None else _single(law)


def hotellings_law(question: Question) -> ScaledF | None:
    """The law of one comparison's T², if there is no dropout among the tested variables."""
    design = question.design
    if question.statistic in ("naito", "intraclass", "lrt") or question.comparisons > 1:
        return None
    if len(design.blocks(question.given)) > 1:
        return None
    complete = int(design.rows[:, 0].sum())
    divisor = complete  # as in the MLE of Σ
    if question.statistic == "conditional":
        divisor -= design.n_groups + question.given  # as in the textbooks' S
    return _hotelling(question, rows=complete, divisor=divisor)


def paper_f(question: Question) -> NullDistribution:
    """The F points of Koizumi and Seo, or of Naito, Kawasaki and Seo."""
    if question.statistic == "intraclass":
        return _intraclass_f(question)
    design = question.design
    tested = question.df
    rows = design.n_rows
    groups = design.n_groups
    if design.rows[:, 0].sum() < rows:
        raise DataError("method='f' is for complete data. With dropout, use 'exact'.")
    df = rows - tested - groups * (question.given + 1) + 1
    if df < 1:
        raise DataError(f"method='f' needs {rows - df + 1} rows, not {rows}. Use 'exact'.")
    return _single(ScaledF((rows - groups) * tested / df, tested, df), ", approximately")


def interpolated(question: Question, method: str) -> NullDistribution:
    """YS-L, YS-F and Seko's F*: between the complete rows alone and no dropout at all."""
    design = question.design
    complete = int(design.rows[:, 0].sum())
    everyone = design.n_rows
    # n*: how many complete rows would hold as many values as these data do.
    effective = float(design.seen.sum()) / design.n_variables
    if method == "ys-f":
        law = _hotelling(question, rows=effective, divisor=effective)
        return FPercentiles("Yagi and Seo's F approximation", (Part(1.0, law),))

    if method == "ys-l":
        name = "Yagi and Seo's linear interpolation"
        share = (effective - complete) / max(everyone - complete, 1)  # ω
        lost_df = 0
    else:
        name = "Seko's F* approximation"
        compared = design.seen[np.concatenate(question.pairs)]  # she counts only these groups
        share = float(compared.mean() / compared[:, 0].mean())  # 1 − η; her c is η
        lost_df = design.n_groups  # she divides the scatter by its degrees of freedom
    without_incomplete_rows = _hotelling(question, complete, complete - lost_df)
    without_dropout = _hotelling(question, everyone, everyone - lost_df)
    parts = (Part(1 - share, without_incomplete_rows), Part(share, without_dropout))
    return FPercentiles(name, parts)


def _hotelling(question: Question, rows: float, divisor: float) -> ScaledF:
    """H(n, c): the law of T² on n complete rows, with the scatter divided by c."""
    df = rows - question.design.n_variables - question.design.n_groups + 1
    return ScaledF(divisor * question.df / df, question.df, df)


def _intraclass_f(question: Question) -> NullDistribution:
    """The k-sample statistic is an F already, and a T² is its degrees of freedom times one."""
    scale = 1 if question.problem == "k_sample" else question.df
    return _single(ScaledF(scale, question.df, error_df(question.design)))


def _single(law: ScaledF, caveat: str = "") -> NullDistribution:
    """One F law, described as in "2 × F(2, 38)"."""
    scale = "" if law.scale == 1 else f"{law.scale:.4g} × "
    return FPercentiles(f"{scale}F({law.df1}, {law.df2}){caveat}", (Part(1.0, law),))
