"""Null distributions in closed form: the exact F laws, and the papers' approximations."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..core.helmert import error_df
from ..core.question import Question
from ..errors import DataError
from .distribution import NullDistribution


class ScaledF(NamedTuple):
    """``scale`` times an F variable."""

    scale: float
    df1: float
    df2: float

    def sf(self, statistic: float) -> float:
        return float(special.fdtrc(self.df1, self.df2, max(statistic, 0) / self.scale))

    def isf(self, alpha: float) -> float:
        # scipy.stats.f.isf works from 1 − alpha, and is infinite by alpha = 1e-20.
        upper = special.betainccinv(self.df1 / 2, self.df2 / 2, alpha)
        lower = special.betaincinv(self.df2 / 2, self.df1 / 2, alpha)
        with np.errstate(divide="ignore", over="ignore"):
            return float(self.scale * self.df2 / self.df1 * upper / lower)


@dataclass(frozen=True, repr=False)
class FPercentiles(NullDistribution):
    """A weighted mean of F percentiles, each taken at alpha over the comparisons."""

    description: str
    parts: tuple[tuple[float, ScaledF], ...]
    comparisons: int

    def _isf(self, alpha: float) -> float:
        return self._percentile(alpha / self.comparisons)

    def _sf(self, statistic: float) -> float:
        # The level at which the percentile is the statistic lies between the parts' own.
        tails = [max(law.sf(statistic), self.floor / self.comparisons) for _, law in self.parts]
        low, high = np.log(min(tails)), np.log(max(tails))

        def excess(log_level: float) -> float:
            return min(self._percentile(np.exp(log_level)) / statistic, 2.0) - 1

        if high - low < 1e-12 or excess(low) <= 0:
            return self.comparisons * min(tails)
        if excess(high) >= 0:
            return self.comparisons * max(tails)
        return self.comparisons * float(np.exp(optimize.brentq(excess, low, high)))

    def _percentile(self, level: float) -> float:
        return sum(weight * law.isf(level) for weight, law in self.parts if weight)


@dataclass(frozen=True, repr=False)
class ChiSquared(NullDistribution):
    """The large-sample limit: ``scale`` times a χ², at alpha over the comparisons."""

    df: int
    comparisons: int = 1
    scale: float = 1.0

    @property
    def description(self) -> str:  # type: ignore[override]
        return f"χ²({self.df}), the large-sample limit{_bonferroni(self.comparisons)}"

    def _sf(self, statistic: float) -> float:
        return self.comparisons * float(special.chdtrc(self.df, max(statistic, 0) / self.scale))

    def _isf(self, alpha: float) -> float:
        return self.scale * float(special.chdtri(self.df, alpha / self.comparisons))


def exact_f(question: Question) -> NullDistribution | None:
    """The exact law, where it is a multiple of an F."""
    design = question.design
    if question.comparisons > 1 or question.statistic == "naito":
        return None
    if question.statistic == "intraclass":
        return _single(question, _intraclass_f(question))
    if len(design.blocks(question.given)) > 1:
        return None
    complete = int(design.rows[:, 0].sum())
    return _single(question, _hotelling(question, complete, complete))


def paper_f(question: Question) -> NullDistribution:
    """The F points of Koizumi and Seo, or of Naito, Kawasaki and Seo."""
    if question.statistic == "intraclass":
        return _single(question, _intraclass_f(question))
    design, tested = question.design, question.df
    rows, groups = design.n_rows, design.n_groups
    if design.rows[:, 0].sum() < rows:
        raise DataError("method='f' is for complete data. With dropout, use 'exact'.")
    df = rows - tested - groups * (question.given + 1) + 1
    if df < 1:
        raise DataError(
            f"method='f' needs {rows - df + 1} rows, and there are {rows}. Use 'exact'."
        )
    law = ScaledF((rows - groups) * tested / df, tested, df)
    return _single(question, law, ", approximately")


def interpolated(question: Question, method: str) -> NullDistribution:
    """YS-L, YS-F and Seko's F*: between the complete rows alone and no dropout at all."""
    design, groups = question.design, question.design.n_groups
    complete, rows = int(design.rows[:, 0].sum()), design.n_rows
    # n*: how many complete rows would hold as many values as these data do.
    effective = float(design.seen.sum()) / design.n_variables
    if method == "ys-f":
        name, sizes = "Yagi and Seo's F approximation", [(1.0, effective)]
    elif method == "ys-l":
        share = (effective - complete) / max(rows - complete, 1)
        name, sizes = "Yagi and Seo's linear interpolation", [(1 - share, complete), (share, rows)]
    else:
        share = effective / rows
        name, sizes = "Seko's F* approximation", [(1 - share, complete), (share, rows)]
    lost = groups if method == "seko" else 0
    parts = tuple((weight, _hotelling(question, n, n - lost)) for weight, n in sizes)
    return FPercentiles(name + _bonferroni(question.comparisons), parts, question.comparisons)


def _hotelling(question: Question, rows: float, divisor: float) -> ScaledF:
    """H(n, c): the law of T² on n complete rows, with the scatter divided by c."""
    df = rows - question.design.n_variables - question.design.n_groups + 1
    return ScaledF(divisor * question.df / df, question.df, df)


def _intraclass_f(question: Question) -> ScaledF:
    scale = 1 if question.problem == "k_sample" else question.df
    return ScaledF(scale, question.df, error_df(question.design))


def _single(question: Question, law: ScaledF, caveat: str = "") -> NullDistribution:
    scale = "" if law.scale == 1 else f"{law.scale:.4g} × "
    name = f"{scale}F({law.df1}, {law.df2}){caveat}{_bonferroni(question.comparisons)}"
    return FPercentiles(name, ((1.0, law),), question.comparisons)


def _bonferroni(comparisons: int) -> str:
    return f", with Bonferroni's bound for {comparisons} pairs" if comparisons > 1 else ""
