"""A treatment's effect under other assumptions about those who left (chapter 16)."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..core.arrays import Array, Mask
from ..core.validation import choose, number, require_switches, significance
from ..data import arguments, groups, selection
from ..data.trial import Trial
from ..errors import DataError, warn
from ..mixed.intervals import join, t_intervals
from ..text.docstrings import documented
from ..text.messages import listing, quote
from ..trial import tipping
from ..trial.imputation import ASSUMPTIONS
from ..trial.jackknife import Jackknifed
from ..trial.standardisation import Standardised
from . import plots, tipping_plot
from .means import GroupMeans, as_table


class WithSensitivity(GroupMeans):
    """The methods of `TreatmentEffect` that depart from missing at random."""

    def __init__(self, trial: Trial, outcome: Standardised, control: int) -> None:
        super().__init__(trial, control)
        self._outcome = outcome
        self._control = control

    @documented
    def sensitivity(
        self,
        visit: Hashable | None = None,
        *,
        subjects: selection.Selection | None = None,
        anchored: bool = True,
        margin: float = 0,
        confidence_level: float = 0.95,
    ) -> pd.DataFrame:
        """The effect at one visit, under four assumptions about those who left.

        After a subject's last value, their mean is taken to be:

        - ``mar``: that of their own arm, as in `effects`.
        - ``jump``: the control arm's, at once. The treatment's benefit is lost on leaving.
        - ``copy``: the control arm's, as if they had been in it all along. What they had
          gained fades as any good luck does.
        - ``increments``: their own arm's at their last visit, plus the control arm's changes
          since. What they had gained is kept.

        A gap before the last value is always filled under MAR. The data cannot tell which
        assumption is true. See chapter 16, and Wolbers and others (2022). The jackknife of R's
        rbmi is ``anchored=False``. Its copy reference differs slightly for a subject who has a gap
        and later leaves, since it fills the gap under that assumption too.

        Args:
            $leavers
            $margin
            $confidence_level

        Returns:
            The columns of `effects`, indexed by ``first``, ``second`` and ``assumption``.

        Raises:
            DataError: If ``visit`` or ``subjects`` names what is not in the data.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> effect = mc.treatment_effect(trial, "group", control="C", covariates="pd_baseline")
            >>> effect.sensitivity().loc["T", "C"]["estimate"].round(2).to_dict()
            {'mar': -0.39, 'jump': -0.29, 'copy': -0.32, 'increments': -0.32}
        """
        alpha = significance(confidence_level)
        place = self._place(visit)
        chosen = self._chosen(subjects, place)
        means = [self._under(name, place, chosen, anchored) for name in ASSUMPTIONS]
        estimates = join(self._outcome.differences(means, *pair).summary() for pair in self._pairs)
        index = self._by_pair(ASSUMPTIONS).set_names("assumption", level=-1)
        return as_table(t_intervals(estimates, alpha, margin=number(margin, "margin")), index)

    @documented
    def tipping_point(
        self,
        visit: Hashable | None = None,
        *,
        assumption: str = "mar",
        subjects: selection.Selection | None = None,
        anchored: bool = True,
        margin: float = 0,
        shift: str = "arm",
        confidence_level: float = 0.95,
    ) -> pd.Series:
        """How far an arm's missing values must differ from their predictions to tip the result.

        The same shift is added to each of the arm's imputed values at the visit, until an end of
        the interval for its effect reaches the ``margin``. A significant effect then stops being
        so, and one that was not becomes so. Only one arm is shifted at a time; `plot_tipping`
        shows what happens if both are. See chapter 16.

        Args:
            $leavers
            $margin
            assumption: What the shift is added to: "mar", "jump", "copy" or "increments", which
                `sensitivity` describes.
            shift: Whose missing values are shifted: each treated "arm"'s, or the "control"'s.
            confidence_level: The level of the interval.

        Returns:
            For each arm but the control, the tipping shift that is nearest to zero, in the
            outcome's units. It is infinite if no shift would do, as when no value is missing.

        Raises:
            DataError: If ``visit`` or ``subjects`` names what is not in the data.
            ValueError: If there is no such ``assumption`` or ``shift``.

        Warns:
            DataWarning: If only the arm that is not shifted has missing values.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> effect = mc.treatment_effect(trial, "group", control="C", covariates="pd_baseline")
            >>> effect.tipping_point().round(1).to_dict()
            {'T': 1.4}
        """
        alpha = significance(confidence_level)
        place = self._place(visit)
        chosen = self._chosen(subjects, place)
        means = self._under(assumption, place, chosen, anchored)
        shifts_control = choose("shift", shift, ("arm", "control")) == "control"
        term = tipping.CONTROL if shifts_control else tipping.TREATED
        points = []
        for arm, control in self._pairs:
            shifted, other = (control, arm) if shifts_control else (arm, control)
            self._notice_nothing_to_shift(shifted, other, place, chosen)
            shifts = self._shifts(means, arm, place, chosen, alpha, margin)
            points.append(tipping.tipping_point(shifts, term))
        arms = [arm for arm, _ in self._pair_labels()]
        index = pd.Index(arms, name="group", tupleize_cols=False)
        return pd.Series(points, index, name="tipping point")

    @documented
    def shifted(
        self,
        by: arguments.Vector,
        visit: Hashable | None = None,
        *,
        assumption: str = "mar",
        subjects: selection.Selection | None = None,
        anchored: bool = True,
        margin: float = 0,
        shift: str = "arm",
        confidence_level: float = 0.95,
    ) -> pd.DataFrame:
        """The effect at one visit, when a shift is added to an arm's imputed values there.

        This is a delta adjustment. The degrees of freedom are those for no shift, so an end of
        the interval reaches the ``margin`` at the `tipping_point`. See chapter 16.

        Args:
            by: A shift in the outcome's units, or a list of shifts to try.
            $leavers
            $margin
            assumption: What the shift is added to: "mar", "jump", "copy" or "increments", which
                `sensitivity` describes.
            shift: Whose missing values are shifted: each treated "arm"'s, or the "control"'s.
            $confidence_level

        Returns:
            The columns of `effects`, indexed by ``first``, ``second`` and ``shift``.

        Raises:
            DataError: If ``by`` is not a number or a list of them, or ``visit`` or ``subjects``
                names what is not in the data.
            ValueError: If there is no such ``assumption`` or ``shift``.

        Example:
            >>> trial = mc.datasets.load("opt")
            >>> effect = mc.treatment_effect(trial, "group", control="C", covariates="pd_baseline")
            >>> effect.shifted([0, 1, 2]).loc["T", "C"]["high"].lt(0).to_dict()
            {0.0: True, 1.0: True, 2.0: False}
        """
        alpha = significance(confidence_level)
        sizes = np.atleast_1d(arguments.finite(by, "by"))
        if sizes.ndim > 1 or not sizes.size:
            raise DataError("`by` must be one shift, or a list of shifts.")
        place = self._place(visit)
        chosen = self._chosen(subjects, place)
        means = self._under(assumption, place, chosen, anchored)
        shifts_control = choose("shift", shift, ("arm", "control")) == "control"
        term = tipping.CONTROL if shifts_control else tipping.TREATED
        estimates = join(
            tipping.shifted_effects(self._terms(means, arm, place, chosen), term, sizes)
            for arm, _ in self._pairs
        )
        index = self._by_pair(sizes.tolist()).set_names("shift", level=-1)
        return as_table(t_intervals(estimates, alpha, margin=number(margin, "margin")), index)

    @documented
    def plot_sensitivity(
        self,
        ax: "plots.Axes | None" = None,
        *,
        visit: Hashable | None = None,
        subjects: selection.Selection | None = None,
        anchored: bool = True,
        margin: float = 0,
        confidence_level: float = 0.95,
    ) -> "plots.Axes":
        """Draw the effect under each assumption of `sensitivity`, with its interval.

        Args:
            $ax
            $leavers
            $margin
            $confidence_level

        Returns:
            The axes.

        Raises:
            DataError: If ``visit`` or ``subjects`` names what is not in the data.

        Example:
            >>> trial = mc.datasets.load("polyps")
            >>> effect = mc.treatment_effect(trial, "group", control="placebo", pooled=True)
            >>> effect.plot_sensitivity().get_ylabel()
            'Assumption'
        """
        table = self.sensitivity(
            visit,
            subjects=subjects,
            anchored=anchored,
            margin=margin,
            confidence_level=confidence_level,
        )
        where = self._trial.timeline[self._place(visit)]
        kind = "anchored" if anchored else "frequentist"
        label = f"Difference at {where}, with {100 * confidence_level:g}% {kind} intervals"
        ax = plots.intervals(table, label, ax, self._trial.groups, margin=margin)
        ax.set_ylabel("Assumption")
        return ax

    @documented
    def plot_tipping(
        self,
        ax: "plots.Axes | None" = None,
        *,
        arm: Hashable | None = None,
        visit: Hashable | None = None,
        assumption: str = "mar",
        subjects: selection.Selection | None = None,
        anchored: bool = True,
        margin: float = 0,
        confidence_level: float = 0.95,
        reach: float | None = None,
    ) -> "plots.Axes":
        """Draw a map of the conclusion, over shifts in an arm and in the control.

        Args:
            $ax
            arm: The arm that is compared with the control. By default, the first.
            $leavers
            $margin
            assumption: What the shifts are added to: "mar", "jump", "copy" or "increments", which
                `sensitivity` describes.
            confidence_level: The level of the interval that decides the conclusion.
            reach: The largest shift shown. By default it is two standard deviations of the
                outcome, or more if that is needed to show the tipping point.

        Returns:
            The axes.

        Raises:
            DataError: If ``arm``, ``visit`` or ``subjects`` names what is not in the data.
            ValueError: If there is no such ``assumption``, or ``reach`` is not positive.

        Example:
            >>> trial = mc.datasets.load("polyps")
            >>> effect = mc.treatment_effect(trial, "group", control="placebo", pooled=True)
            >>> effect.plot_tipping().get_xlabel()
            'Shift of the missing values in sulindac'
        """
        trial = self._trial
        alpha = significance(confidence_level)
        treated = self._pairs[0].first
        if arm is not None:
            treated = groups.position(arm, trial.groups, "arm")
        if treated == self._control:
            raise DataError(f"{quote(arm)} is the control. Name an arm to compare with it.")
        place = self._place(visit)
        chosen = self._chosen(subjects, place)
        means = self._under(assumption, place, chosen, anchored)
        shifts = self._shifts(means, treated, place, chosen, alpha, margin)
        if reach is None:
            reach = tipping.default_reach(shifts, trial.subjects.values[:, place])
        if not reach > 0:
            raise ValueError(f"`reach` must be a positive number, not {reach!r}.")

        title = f"The {100 * confidence_level:g}% interval at {trial.timeline[place]}"
        labels = trial.groups[treated], trial.groups[self._control]
        return tipping_plot.draw(shifts, reach, labels, f"{title}, from {assumption}", margin, ax)

    def _place(self, visit: Hashable | None) -> int:
        """The place of a visit in time; by default, of the last."""
        columns = self._trial.timeline
        if visit is None:
            return len(columns) - 1
        if visit not in columns:
            raise DataError(f"{quote(visit)} is not a visit. Try {listing(columns, 12)}.")
        return columns.index(visit)

    def _chosen(self, subjects: selection.Selection | None, visit: int) -> Mask:
        """The subjects to whom an assumption or a shift applies; by default, everyone."""
        if subjects is None:
            return np.ones(len(self._trial.rows), dtype=bool)
        return selection.leavers(subjects, self._trial, visit)

    def _under(self, assumption: str, visit: int, chosen: Mask, anchored: bool) -> Array:
        """The arms' means at a visit under an assumption, as (jackknife repeats, arms)."""
        assumption = choose("assumption", assumption, ASSUMPTIONS)
        require_switches(anchored=anchored)
        return self._outcome.under(assumption, self._control, visit, chosen, anchored)

    def _notice_nothing_to_shift(self, shifted: int, other: int, visit: int, chosen: Mask) -> None:
        """The tipping point is then infinite, which would read as a robust result."""
        subjects, names = self._trial.subjects, self._trial.groups
        with_missing = subjects.groups[chosen & ~subjects.seen[:, visit]]
        if other in with_missing and shifted not in with_missing:
            option = "control" if other == self._control else "arm"
            warn(
                f"{quote(names[shifted])} has no missing value to shift, so its tipping point is "
                f"infinite. That does not make the result robust, since {quote(names[other])} has "
                f"some: pass shift={option!r}."
            )

    def _shifts(
        self, means: Array, arm: int, visit: int, chosen: Mask, alpha: float, margin: float
    ) -> tipping.Shifts:
        """An arm's effect, as a function of a shift in that arm and another in the control."""
        terms = self._terms(means, arm, visit, chosen)
        return tipping.shifts(terms, alpha, number(margin, "margin"))

    def _terms(self, means: Array, arm: int, visit: int, chosen: Mask) -> Jackknifed:
        """An arm's effect, then its change for a shift of 1 in that arm, and in the control."""
        outcome, control = self._outcome, self._control
        in_arm = outcome.unit_shift(arm, visit, chosen)
        in_control = outcome.unit_shift(control, visit, chosen)
        return outcome.differences([means, in_arm, in_control], arm, control)
