"""What the results of `mmrm` and `treatment_effect` share: means, and their differences."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import DRAWS
from ..core.parallel import Workers
from ..core.validation import choose, number, significance
from ..data import arguments, tables
from ..data.trial import Trial
from ..errors import DataError
from ..mixed.intervals import (
    TEstimates,
    TIntervals,
    bonferroni_intervals,
    join,
    max_t_intervals,
    t_intervals,
)
from ..nulls.runner import Seed, Simulation
from ..nulls.simulated import simulate_largest
from ..text.docstrings import documented
from ..text.messages import listing
from . import plots
from .layout import MOST_ROWS, Reported, Table, product_index


class _Pair(NamedTuple):
    """The positions of two groups. An effect is the first minus the second."""

    first: int
    second: int


class GroupMeans(Reported):
    """Adjusted means at each visit. A subclass says how a combination of them is estimated."""

    def __init__(self, trial: Trial, control: int | None) -> None:
        self._trial = trial
        everyone = range(len(trial.groups))
        if control is None:
            self._pairs = [_Pair(first, second) for first, second in combinations(everyone, 2)]
        else:
            self._pairs = [_Pair(group, control) for group in everyone if group != control]

    @abstractmethod
    def _estimate(self, over_groups: Array, over_visits: Array, equal_levels: bool) -> TEstimates:
        """One combination of the groups' means, for each row of ``over_visits``.

        With ``equal_levels``, a factor's levels are averaged with equal weights.
        """

    @abstractmethod
    def _loadings(self, over_groups: Array, over_visits: Array) -> Array:
        """A matrix whose product with its transpose is the covariance of those estimates."""

    @abstractmethod
    def _raise_cautions(self, call: str) -> None:
        """Warn of any limit of the numbers. ``call`` names the method that gave them."""

    @property
    def counts(self) -> pd.DataFrame:
        """How many subjects were seen, as groups by visits."""
        trial = self._trial
        return pd.DataFrame(trial.subjects.counts[:, trial.places], trial.groups, trial.columns)

    @documented
    def effects(
        self,
        contrasts: arguments.Weights | None = None,
        *,
        visit: Hashable | list[Hashable] | None = None,
        groups: arguments.Weights | None = None,
        margin: float = 0,
        confidence_level: float = 0.95,
        adjust: str | None = None,
        draws: int = DRAWS,
        rng: Seed = 0,
        workers: Workers = None,
    ) -> pd.DataFrame:
        """The first group minus the second, at each visit or for each of the ``contrasts``.

        With no groups, the rows are the means themselves. The effects of `treatment_effect` are
        over everyone. Those of `mmrm` are at the mean covariates of the subjects who have a value,
        which matters only if each group has its own slopes. See chapter 13.

        Args:
            $contrasts
            $rows
            $confidence_level
            $adjust
            $simulation

        Returns:
            A table of ``estimate``, ``se``, ``df``, ``low``, ``high`` and ``pvalue``, indexed by
            ``first``, ``second`` and ``variable``; with ``groups``, by ``comparison`` and
            ``variable``.

        Raises:
            DataError: If the contrasts do not match the visits, ``visit`` or ``groups`` names what
                is not in the data, or a comparison's weights do not sum to zero.

        Warns:
            DataWarning: Once for a fit, if these data are near the limits of the method.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.effects({"average": [0.5, 0.5]})["estimate"].round(2).to_dict()
            {('T', 'C', 'average'): -0.37}
        """
        alpha = significance(confidence_level)
        margin = number(margin, "margin")
        names, over_visits = self._over_visits(contrasts)
        if visit is not None:
            names, over_visits = _rows_named(visit, names, over_visits)
        index = self._by_pair(names)
        over_groups = self._differences()
        if groups is not None:
            labels, weights = arguments.comparisons(groups, self._trial.groups)
            index = product_index([(label,) for label in labels], ["comparison"], names)
            over_groups = list(weights)

        estimates = self._effects(over_groups, over_visits)
        if adjust is None:
            intervals = t_intervals(estimates, alpha, margin)
        elif choose("adjust", adjust, ("bonferroni", "max-t")) == "bonferroni":
            intervals = bonferroni_intervals(estimates, alpha, margin)
        else:
            loadings = np.vstack([self._loadings(row, over_visits) for row in over_groups])
            largest = simulate_largest(loadings, Simulation(draws, rng, workers))
            intervals = max_t_intervals(estimates, alpha, margin, largest)
        self._raise_cautions("effects")
        return as_table(intervals, index)

    @documented
    def means(
        self,
        confidence_level: float = 0.95,
        *,
        weights: str = "proportional",
        contrasts: arguments.Weights | None = None,
    ) -> pd.DataFrame:
        """Each group's mean at each visit, adjusted to the average covariates.

        For `treatment_effect` the averages are everyone's, and the standard errors allow for
        their being estimates. For `mmrm` they are those of the subjects who have a value, and count
        as fixed, as they do in any analysis of covariance. Each subject counts once. emmeans and
        SAS's LSMEANS average a covariate over the values seen, and so give slightly other means.

        Args:
            $confidence_level
            weights: How a factor's levels are averaged: "proportional" to their numbers of
                subjects, or with "equal" weights, as SAS's LSMEANS weighs them.
            contrasts: Combinations of the visits to give in their place, such as each group's
                change: one row of weights or several, or a dict from names to rows.

        Returns:
            A table of ``estimate``, ``se``, ``df``, ``low`` and ``high``, indexed by ``group`` and
            ``variable``.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.means().loc["T", "estimate"].round(2).to_dict()
            {'pd_visit3': 2.5, 'pd_visit5': 2.45}
        """
        alpha = significance(confidence_level)
        weights = choose("weights", weights, ("proportional", "equal"))
        names, over_visits = self._over_visits(contrasts)
        estimates = join(
            self._estimate(group, over_visits, equal_levels=weights == "equal")
            for group in np.eye(len(self._trial.groups))
        )
        self._raise_cautions("means")
        return as_table(t_intervals(estimates, alpha), self._by_group(names)).drop(columns="pvalue")

    @documented
    def plot(
        self, ax: "plots.Axes | None" = None, *, confidence_level: float = 0.95
    ) -> "plots.Axes":
        """Draw each group's adjusted `means` over the visits, with an interval for each.

        Args:
            $ax
            $confidence_level

        Returns:
            The axes.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.plot().get_ylabel()
            'Adjusted mean, 95% interval'
        """
        table = self.means(confidence_level)
        trial = self._trial
        shape = (len(trial.groups), len(trial.columns))
        estimates = trial.in_time_order(np.reshape(table["estimate"], shape))
        margins = trial.in_time_order(np.reshape(table["high"] - table["estimate"], shape))
        means = pd.DataFrame(estimates, trial.groups, trial.timeline)
        what = "Adjusted mean" if self._trial.covariates else "Mean"
        return plots.profiles(means, ax, f"{what}, {100 * confidence_level:g}% interval", margins)

    @documented
    def plot_effects(
        self,
        ax: "plots.Axes | None" = None,
        *,
        contrasts: arguments.Weights | None = None,
        visit: Hashable | list[Hashable] | None = None,
        groups: arguments.Weights | None = None,
        margin: float = 0,
        confidence_level: float = 0.95,
        adjust: str | None = None,
        draws: int = DRAWS,
        rng: Seed = 0,
        workers: Workers = None,
    ) -> "plots.Axes":
        """Draw the `effects`, with their intervals.

        Args:
            $ax
            $contrasts
            $rows
            $confidence_level
            $adjust
            $simulation

        Returns:
            The axes.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> fit = mc.mmrm(trial, "group", covariates="pd_baseline", control="C")
            >>> fit.plot_effects(adjust="bonferroni").get_xlabel()
            'Difference, with 95% simultaneous intervals (bonferroni)'
        """
        table = self.effects(
            contrasts,
            visit=visit,
            groups=groups,
            margin=margin,
            confidence_level=confidence_level,
            adjust=adjust,
            draws=draws,
            rng=rng,
            workers=workers,
        )
        what = "Difference" if self._pairs else "Mean"
        kind = f"simultaneous intervals ({adjust})" if adjust else "intervals, one at a time"
        label = f"{what}, with {100 * confidence_level:g}% {kind}"
        return plots.intervals(table, label, ax, self._trial.groups, self._trial.timeline, margin)

    def _over_visits(self, contrasts: arguments.Weights | None) -> arguments.Combinations:
        """The ``contrasts``, or else each visit, with the weights in time order."""
        names = self._trial.columns
        weights: Array = np.eye(len(names))
        if contrasts is not None:
            names, weights = arguments.contrasts(contrasts, names)
        return arguments.Combinations(names, self._trial.in_time_order(weights))

    def _differences(self) -> list[Array]:
        """The weights on the groups for each pair, or for the one group."""
        unit = np.eye(len(self._trial.groups))
        if not self._pairs:
            return [unit[0]]
        return [unit[first] - unit[second] for first, second in self._pairs]

    def _effects(self, over_groups: list[Array], over_visits: Array) -> TEstimates:
        return join(self._estimate(row, over_visits, equal_levels=False) for row in over_groups)

    def _pair_labels(self) -> list[tuple[Hashable, Hashable]]:
        groups = self._trial.groups
        return [(groups[first], groups[second]) for first, second in self._pairs]

    def _by_pair(self, names: Sequence[Hashable]) -> pd.Index:
        """An index with a row for each pair and name; with one group, for each name."""
        if not self._pairs:
            return pd.Index(names, name="variable", tupleize_cols=False)
        return product_index(self._pair_labels(), ["first", "second"], names)

    def _by_group(self, names: Sequence[Hashable]) -> pd.Index:
        """An index with a row for each group and name."""
        return product_index([(g,) for g in self._trial.groups], ["group"], names)

    def _usual_effects(self) -> pd.DataFrame:
        """The effects at every visit, with no warning raised: a report prints its cautions."""
        estimates = self._effects(self._differences(), self._over_visits(None).weights)
        return as_table(t_intervals(estimates, 0.05), self._by_pair(self._trial.columns))

    def _tables_of_values(self) -> list[Table]:
        """What was analysed: each visit's count and range."""
        trial = self._trial
        values = trial.subjects.values[:, trial.places]
        ends = [np.nanmin(values, axis=0), np.nanmax(values, axis=0)]
        ranges = pd.DataFrame(ends, ["least", "greatest"], trial.columns)
        return [
            Table("Subjects seen", self.counts, source="counts"),
            Table("Range of the values", ranges, source=""),
        ]

    def _effects_for_report(self, effects: pd.DataFrame) -> Table:
        """If they are too many to show, the last visit stands for each pair."""
        what = "Effects, first minus second" if self._pairs else "Means"
        caption = f"{what}, with 95% intervals, each taken alone"
        if len(effects) > MOST_ROWS and self._pairs and len(self._trial.columns) > 1:
            caption += ". This is the last visit; effects() gives them all"
            effects = at_last_visit(effects, self._trial)
        return Table(caption, effects, source="effects()")


def _rows_named(
    visit: Hashable | list[Hashable], names: list[Hashable], weights: Array
) -> arguments.Combinations:
    """The rows that a caller's ``visit`` keeps, in the order that they had."""
    wanted = [visit] if tables.is_name(visit, names) else list(cast(Iterable[Hashable], visit))
    unknown = [name for name in wanted if name not in names]
    if unknown or not wanted:
        fault = f"{listing(unknown)} is not a visit" if unknown else "`visit` is empty"
        raise DataError(f"{fault}. Try {listing(names, 12)}.")
    places = [j for j, name in enumerate(names) if name in wanted]
    return arguments.Combinations([names[j] for j in places], weights[places])


def at_last_visit(effects: pd.DataFrame, trial: Trial) -> pd.DataFrame:
    """From a row for each pair and visit, to one for each pair."""
    last = trial.columns.index(trial.timeline[-1])
    return effects.iloc[last :: len(trial.columns)]


def as_table(intervals: TIntervals, index: pd.Index) -> pd.DataFrame:
    """Estimates with their intervals and p-values, labelled."""
    return pd.DataFrame(np.column_stack(intervals), index, list(TIntervals._fields))
