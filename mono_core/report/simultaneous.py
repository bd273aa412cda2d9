"""Results of the T² type, which come with simultaneous intervals."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.contrasts import combine
from ..core.t_squared import Differences
from ..core.validation import significance
from ..data import arguments
from ..data.hypothesis import Hypothesis
from ..data.study import Arranged
from ..data.tables import is_name
from ..errors import DataError
from ..nulls.bonferroni import ByPair
from ..text.docstrings import documented
from ..text.messages import listing, quote
from . import plots
from .layout import MOST_ROWS, Report, Table, product_index
from .pattern import Pattern
from .results import Result, Setting


class MeanDifferences(NamedTuple):
    """Each comparison's difference of mean vectors, with its labels and its statistic."""

    compute: Callable[[], Differences]  # put off, since a simulation wants only p-values
    variables: Arranged  # the tested ones
    pairs: list[tuple[Hashable, Hashable]]  # empty for one sample
    statistics: Array  # of each comparison
    contrasts_only: bool  # as in the intraclass model, where the weights must sum to zero
    hypothesis: Hypothesis | None  # if there is one, ``compute`` gives the contrasts of its basis
    stated: Array | None  # for one sample, each variable's hypothesised mean

    def combinations(self, contrasts: arguments.Weights | None = None) -> arguments.Combinations:
        """These contrasts; by default, the variables themselves, or the contrasts under test."""
        variables = self.variables.names
        if contrasts is not None:
            return arguments.contrasts(contrasts, variables)
        if self.hypothesis is not None:
            return self.hypothesis.stated
        identity = np.eye(len(variables))
        if self.contrasts_only:  # each variable minus the first
            return arguments.contrasts(identity[1:] - identity[0], variables)
        return arguments.Combinations(variables, identity)

    def take(self, wanted: arguments.Combinations) -> Differences:
        """The differences in some combinations of the variables."""
        if self.hypothesis is not None:
            return self.compute().of_combinations(self.hypothesis.in_terms_of_basis(wanted))
        if self.contrasts_only:
            _require_balance(*wanted)
        return self.compute().of_variables(self.variables.places).of_combinations(wanted.weights)


def _require_balance(names: list[Hashable], weights: Array) -> None:
    for name, row in zip(names, weights, strict=True):
        if not arguments.is_balanced(row):
            raise DataError(
                f"{quote(name)} is not a contrast. The intraclass model compares shapes, so the "
                "weights must sum to zero. For other compounds, use the unstructured model."
            )


class _WithIntervals(Result):
    """A result for one comparison or several. Its own statistic is the most significant one's."""

    pattern: Pattern

    def __init__(self, differences: MeanDifferences, setting: Setting) -> None:
        self._differences = differences
        self._null_of_all = setting.null
        pair = self._most_significant_pair()
        own_setting = setting._replace(null=setting.null.of_pair(pair))
        super().__init__(differences.statistics[pair], own_setting)

    @documented
    def confidence_interval(
        self, confidence_level: float = 0.95, contrasts: arguments.Weights | None = None
    ) -> pd.DataFrame:
        """Simultaneous intervals, c′δ̂ ± √(t² c′Γ̂c), where t² is the critical value.

        The level holds for all linear compounds and all pairs at once, so they may be chosen
        after seeing the data. Some compound excludes zero just when the test rejects. By default
        there is an interval for each tested variable. In the intraclass model the weights must
        sum to zero, and the default is each variable minus the first. A test of some contrasts has
        intervals for those, and for their combinations. See chapter 3.

        Args:
            confidence_level: The chance that all the intervals cover their true values.
            $contrasts

        Returns:
            A table of ``estimate``, ``low`` and ``high``. It is indexed by ``variable``, and for
            `compare` by ``first``, ``second`` and ``variable``.

        Raises:
            DataError: If the contrasts do not match the variables.
            ValueError: If too few draws were simulated for this level.

        Example:
            >>> result = mc.two_sample(mc.datasets.load("polyps"), "group")
            >>> change = {"change": [-1, 0, 1]}
            >>> result.confidence_interval(contrasts=change).columns.tolist()
            ['estimate', 'low', 'high']
        """
        alpha = significance(confidence_level)
        wanted = self._differences.combinations(contrasts)
        differences = self._differences.take(wanted)
        n_pairs = len(self._differences.statistics)
        half_widths = differences.half_widths(self._null_of_all._critical_values(alpha, n_pairs))
        # One array, changed in place, since all the pairs of many groups make it very large.
        table = np.tile(differences.estimates.T.ravel(), (3, 1))
        _, low, high = table  # views of its rows
        low -= half_widths.ravel()
        high += half_widths.ravel()
        return pd.DataFrame(
            table.T, self._index(wanted.names), ["estimate", "low", "high"], copy=False
        )

    @documented
    def plot(
        self,
        ax: "plots.Axes | None" = None,
        *,
        confidence_level: float = 0.95,
        contrasts: arguments.Weights | None = None,
    ) -> "plots.Axes":
        """Draw the simultaneous intervals of `confidence_interval`.

        Args:
            $ax
            confidence_level: The chance that all the intervals cover their true values.
            $contrasts

        Returns:
            The axes.

        Example:
            >>> mc.two_sample(mc.datasets.load("polyps"), "group").plot().get_xlabel()
            'sulindac − placebo, with 95% simultaneous intervals'
        """
        pairs = self._differences.pairs
        what = " − ".join(map(str, pairs[0])) if len(pairs) == 1 else "Difference"
        label = f"{what}, with {100 * confidence_level:g}% simultaneous intervals"
        table = self.confidence_interval(confidence_level, contrasts)
        return plots.intervals(table, label, ax, self.pattern.groups, self.pattern._timeline)

    def _most_significant_pair(self) -> int:
        """The pair with the least p-value. If they share one law, it has the largest statistic."""
        statistics = self._differences.statistics
        if not isinstance(self._null_of_all, ByPair):
            return int(statistics.argmax())
        pairs = range(len(statistics))
        # P-values can tie at their floor or at 1, and then the larger statistic wins.
        return min(pairs, key=lambda pair: (self._pvalue(pair), -statistics[pair]))

    def _pvalue(self, pair: int) -> float:
        return float(self._null_of_all.of_pair(pair).sf(self._differences.statistics[pair]))

    def _index(self, labels: list[Hashable]) -> pd.Index:
        return pd.Index(labels, name="variable", tupleize_cols=False)


@documented
class TSquaredResult(_WithIntervals):
    """What ``one_sample`` and ``two_sample`` return: a `Result` with simultaneous intervals.

    Attributes:
        statistic: T².
        $result
    """

    @property
    def estimate(self) -> pd.Series:
        """The mean minus ``mean``, or the first group minus the second.

        With ``contrasts``, those of it. In the intraclass model, each variable's less the first's.
        """
        wanted = self._differences.combinations()
        differences = self._differences.take(wanted)
        return pd.Series(differences.estimates[:, 0], wanted.names, name="estimate")

    @property
    def cov(self) -> pd.DataFrame:
        """Γ̂, the covariance of ``estimate`` that the statistic uses."""
        wanted = self._differences.combinations()
        differences = self._differences.take(wanted)
        return pd.DataFrame(differences.cov(pair=0), wanted.names, wanted.names)

    @documented
    def plot_ellipse(
        self,
        x: Hashable | arguments.Weights,
        y: Hashable | arguments.Weights,
        ax: "plots.Axes | None" = None,
        *,
        confidence_level: float = 0.95,
    ) -> "plots.Axes":
        """Draw the shadow of the confidence region on two variables or contrasts (chapter 3).

        The dashed box is their simultaneous intervals, and the cross is the hypothesis. One sample
        is drawn on the scale of the means themselves, and two on that of their difference. With
        more than two variables, the test may reject though the cross lies inside this shadow.

        Args:
            x: What to draw across: a label of ``estimate``, or a row of weights on the variables.
            y: What to draw upwards, in the same way.
            $ax
            confidence_level: The chance that the whole region covers the true value.

        Returns:
            The axes.

        Raises:
            DataError: If ``x`` or ``y`` is neither a label nor one row of weights.

        Example:
            >>> result = mc.one_sample(mc.datasets.load("apple"), [15, 45])
            >>> result.plot_ellipse("size", "worms").get_xlabel()
            'Mean of size'
        """
        critical_value = self.critical_value(significance(confidence_level))
        names, weights = zip(self._axis(x, "x"), self._axis(y, "y"), strict=True)
        wanted = arguments.Combinations(list(names), np.array(weights))
        differences = self._differences.take(wanted)
        stated, pairs = self._differences.stated, self._differences.pairs
        hypothesis = np.zeros(2) if stated is None else combine(wanted.weights, stated)
        what = f"{pairs[0][0]} − {pairs[0][1]}, in" if pairs else "Mean of"
        return plots.ellipse(
            outline=differences.ellipse(critical_value) + hypothesis[:, None],
            centre=differences.estimates[:, 0] + hypothesis,
            half_widths=differences.half_widths(np.array([critical_value]))[0],
            hypothesis=hypothesis,
            labels=[f"{what} {name}" for name in names],
            level=f"{100 * confidence_level:g}%",
            ax=ax,
        )

    def _axis(self, choice: Hashable | arguments.Weights, argument: str) -> tuple[Hashable, Array]:
        """The name and the weights of one axis."""
        known = self._differences.combinations()
        if not is_name(choice, known.names):
            known = self._differences.combinations(choice)
            if len(known.names) > 1:
                raise DataError(f"`{argument}` must be one row of weights, and not several.")
            choice = known.names[0]
        elif choice not in known.names:
            raise DataError(
                f"`{argument}` names {quote(choice)}, but the estimates are of "
                f"{listing(known.names, 12)}. Choose among those, or give a row of weights."
            )
        return choice, known.weights[known.names.index(choice)]


@documented
class Comparisons(_WithIntervals):
    """What ``compare`` returns: a `Result` for the largest T², with every pair's in its `table`.

    With unequal groups, "seko" and "bonferroni" give each pair its own law. The statistic, the
    p-value and the critical value are then those of the pair with the least p-value.

    Attributes:
        statistic: The largest T² of any pair.
        $result
    """

    @property
    def table(self) -> pd.DataFrame:
        """Each pair's ``statistic``, and its ``pvalue`` adjusted for all the pairs."""
        statistics = self._differences.statistics
        pvalues = [self._pvalue(pair) for pair in range(len(statistics))]
        return pd.DataFrame({"statistic": statistics, "pvalue": pvalues}, self._pairs())

    @property
    def estimate(self) -> pd.DataFrame:
        """The differences, first minus second, as pairs by variables."""
        wanted = self._differences.combinations()
        differences = self._differences.take(wanted)
        return pd.DataFrame(differences.estimates.T, self._pairs(), wanted.names)

    def _pairs(self) -> pd.Index:
        return pd.MultiIndex.from_tuples(self._differences.pairs, names=["first", "second"])

    def _index(self, labels: list[Hashable]) -> pd.Index:
        return product_index(self._differences.pairs, ["first", "second"], labels)

    def _report(self) -> Report:
        statistics = self._differences.statistics
        caption = ""
        shown = np.arange(len(statistics))
        if len(shown) > MOST_ROWS:
            shown = np.argsort(-statistics)[:MOST_ROWS]
            caption = f"The {MOST_ROWS} largest of {len(statistics):,} pairs; `table` has them all"
        pvalues = [self._format_pvalue(self._pvalue(pair)) for pair in shown.tolist()]
        columns = {"statistic": statistics[shown], "adjusted p-value": pvalues}
        table = pd.DataFrame(columns, self._pairs()[shown])
        return super()._report()._replace(tables=[Table(caption, table, source="table")])
