"""The result of a test: its statistic, its p-value and its report."""

from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import pandas as pd

from ..core.validation import probability
from ..nulls.distribution import NullDistribution
from ..nulls.formulas import FStatistic, ScaledF
from ..text.docstrings import documented
from .attendance import Attendance
from .layout import Report, Reported, Table, number
from .pattern import Pattern
from .wording import Wording


class Setting(NamedTuple):
    """What a result holds besides its statistic."""

    null: NullDistribution
    df: int
    method: str
    pattern: Pattern | Attendance  # the second only for Little's test, which allows gaps
    wording: Wording
    gamma2: float | None = None  # the variance γ² of the intraclass model
    given_pvalue: float | None = None  # of a sub-mean test's assumption about the given means
    f_law: ScaledF | None = None  # that of T², if it is a multiple of an F
    wilks: float | None = None


@documented
class Result(Reported):
    """What every test returns. It prints as a report.

    A simulated result holds its draws, 8 bytes each, and a pickle of it may not open in a later
    version. To keep a result, store its numbers, its tables and ``str(result)``.

    Attributes:
        statistic: The value of the test's statistic.
        $result
    """

    def __init__(self, statistic: float, setting: Setting) -> None:
        # Rounding can take a likelihood ratio statistic of zero just below it.
        self.statistic = max(float(statistic), 0.0)
        self.null = setting.null
        self.pvalue: float = self.null.sf(self.statistic)
        self.pvalue_error = self.null.standard_error(self.pvalue)
        self.df = setting.df
        self.method = setting.method
        self.pattern = setting.pattern
        self.gamma2 = setting.gamma2
        self.given_pvalue = setting.given_pvalue
        self.f: FStatistic | None = None
        if setting.f_law is not None:
            self.f = setting.f_law.as_f(self.statistic)
        self.wilks = setting.wilks
        self._wording = setting.wording

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value that the statistic must exceed for the test to reject.

        Args:
            alpha: The level of the test.

        Returns:
            The upper ``alpha`` point of the null distribution.

        Raises:
            ValueError: If ``alpha`` is not between 0 and 1, or too few draws were simulated.

        Example:
            >>> round(mc.k_sample(mc.datasets.load("iris"), "group").critical_value(), 2)
            15.99
        """
        return float(self.null.isf(probability(alpha, "alpha")))

    def _format_pvalue(self, pvalue: float) -> str:
        """A p-value at its floor is only a bound, which is rounded up to two digits."""
        if pvalue > self.null.floor:
            return f"{pvalue:.3g}"
        rounding_up = Context(prec=2, rounding=ROUND_CEILING)
        # Twelve digits drop the binary error, which would round 0.001 up to 0.0011.
        bound = float(rounding_up.create_decimal(f"{pvalue:.12g}"))
        # The class's own floor is the least p-value of any law, and the truth lies below it.
        is_strict = pvalue < bound or pvalue == NullDistribution.floor
        return f"{'<' if is_strict else '≤'} {bound:g}"

    def _report(self) -> Report:
        words = self._wording
        pvalue = self._format_pvalue(self.pvalue)
        if self.pvalue_error and self.pvalue > self.null.floor:
            pvalue += f" (Monte Carlo standard error {self.pvalue_error:.2g})"
        fields = [
            ("Hypothesis", words.hypothesis),
            ("Variables", words.variables),
            ("Contrasts", words.contrasts),
            ("Rows", self.pattern._rows_used()),
            ("Statistic", words.statistic.format(number(self.statistic))),
            ("As an F", "" if self.f is None else _describe_f(self.f)),
            ("Wilks", "" if self.wilks is None else f"Λ = {number(self.wilks)}"),
            ("Variance", "" if self.gamma2 is None else f"γ² = {number(self.gamma2)}"),
            ("p-value", pvalue),
            ("Method", f"{self.method}: {self.null.description}"),
            ("Assumes", words.assumes),
            ("Note", words.note),
            ("Warning", words.warning),
            ("Order", self.pattern._order),
        ]
        return Report(words.title, fields)


def _describe_f(f: FStatistic) -> str:
    return f"F = {number(f.statistic)}, on {f.df1} and {f.df2} degrees of freedom"


@documented
class StepDownResult(Result):
    """What `step_down` returns: a `Result` with a table of the F tests that it combines.

    Attributes:
        statistic: Q, the sum of the χ² values that have the same tails as the F tests.
        table: A row for each tested variable, given the earlier ones, with ``statistic`` (F),
            ``df1``, ``df2`` and ``pvalue``. Under the hypothesis the rows are independent.
        $result
    """

    def __init__(self, statistic: float, setting: Setting, table: pd.DataFrame) -> None:
        super().__init__(statistic, setting)
        self.table = table

    def _report(self) -> Report:
        caption = "Each variable, given the earlier ones"
        return super()._report()._replace(tables=[Table(caption, self.table, source="table")])
