"""Each arm's mean over everyone who was randomised (chapters 15 and 16).

1. Fit the general model.
2. Complete every subject's visits by conditional means.
3. Regress the completed values on x, and read off each arm's mean at everyone's mean covariates.
4. Repeat all three without each subject in turn: the jackknife.

The estimates of step 1 are kept, so that another assumption about those who left needs no refit.
"""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from ..core.arrays import Array, Mask
from ..core.parallel import Mapper
from ..core.products import einsum
from ..mixed.failures import Cause, Failure, NoEstimate
from ..mixed.fallbacks import Skipped, first_that_fits
from ..mixed.fit import Fit, FittedLaw, Specification, fit
from ..mixed.subjects import Subjects, first_redundant
from ..text.progress import progress
from . import leave_out, repeats
from .imputation import Imputer
from .jackknife import Jackknifed, Lots
from .repeats import Repeats

# Stands for the covariance structure, if no value is missing and none had an estimate.
NO_STRUCTURE = "none"


def standardise(
    subjects: Subjects, specification: Specification, lots: Lots, mapper: Mapper
) -> "Standardised":
    """Take the four steps. It raises `NoEstimate` if the model has none in some repeat."""
    x = subjects.x
    # Step 1 can do without a shared column that the others explain, but step 3 cannot.
    column = first_redundant(x.T @ x) if subjects.predictors.idle else None
    if column is not None:
        raise NoEstimate(Failure(Cause.COLLINEAR, visits=(0,), column=column))
    full = fit(subjects, specification)
    estimates = repeats.of_model(subjects, full, lots, mapper)
    return Standardised(subjects, full, specification.equal_cov, estimates, lots)


def standardise_with_fallbacks(
    subjects: Subjects, structures: list[str], pooled: bool, lots: Lots, mapper: Mapper
) -> tuple["Standardised | None", list[Skipped]]:
    """The outcome with the first structure that has one, or None, and why those before failed."""
    attempt = partial(standardise, lots=lots, mapper=mapper)
    specifications = [Specification(name, equal_cov=pooled) for name in structures]
    outcome, skipped = first_that_fits(attempt, subjects, specifications, lots.largest)
    if outcome or skipped[-1].failure.holds_for_every_structure or not subjects.seen.all():
        return outcome, skipped
    # Only Σ stands in the way, and complete rows can do without it.
    try:
        estimates = repeats.of_complete_rows(subjects, pooled, lots)
    except NoEstimate as error:
        return None, [Skipped(NO_STRUCTURE, error.failure)]
    return Standardised(subjects, None, pooled, estimates, lots), []


class Standardised:
    """The outcome of the four steps.

    A *repeat* is one run of steps 1 to 3. The first is on the full data, and each later one leaves
    out one of the ``lots``.
    """

    def __init__(
        self, subjects: Subjects, full: Fit | None, pooled: bool, estimates: Repeats, lots: Lots
    ) -> None:
        self.fit = full  # None if no value is missing, and the rows are too few to estimate Σ
        self.pooled = pooled
        self.lots = lots
        self.centres = leave_out.means(subjects.covariates, lots)  # as (repeats, covariates)
        self._subjects = subjects
        self._x = subjects.x
        self._estimates = estimates
        # Step 3 gives back B̂, unless a coefficient is shared among the visits.
        self._regressions = estimates.coefficients  # as (repeats, visits, columns)
        if full is not None and subjects.predictors.shared.any():
            completed = map(Imputer(subjects).under_mar, estimates.laws())
            self._regressions = self._regress_each(completed).swapaxes(1, 2)

    def means(self, over_arms: Array, over_visits: Array, centres: Array) -> Jackknifed:
        """One combination of the arms' means at ``centres``, for each row of ``over_visits``."""
        x = self._combined_x(over_arms, centres)
        by_visit = einsum("rc,rvc->rv", x, self._regressions)  # as (repeats, visits)
        return Jackknifed(by_visit @ over_visits.T, self.lots.arms)

    def slope_differences(self, pairs: Sequence[tuple[int, int]], visits: list[int]) -> Jackknifed:
        """One arm's slopes minus another's, by pair, then by covariate, and then by visit."""
        owners = self._subjects.predictors.group
        at_visits = self._estimates.coefficients[:, visits].swapaxes(1, 2)

        def slopes(arm: int) -> Array:
            own_columns = np.flatnonzero(owners == arm)
            return at_visits[:, own_columns[1:]]  # the first is the arm's intercept

        differences = np.stack([slopes(first) - slopes(second) for first, second in pairs], axis=1)
        return Jackknifed(differences.reshape(len(differences), -1), self.lots.arms)

    def under(
        self, assumption: str, control: int, visit: int, chosen: Mask, anchored: bool
    ) -> Array:
        """The arms' means at a visit, as (repeats, arms), if ``chosen`` subjects are not MAR.

        They are the means under MAR, plus those of each value's departure from its MAR
        prediction. If ``anchored``, the departures stay as the full data gave them.
        """
        each_arm = np.eye(self._subjects.predictors.n_groups)
        at_visit = np.eye(self._subjects.n_visits)[[visit]]
        by_arm = [self.means(one_arm, at_visit, self.centres).repeats for one_arm in each_arm]
        under_mar = np.hstack(by_arm)
        if assumption == "mar" or self._subjects.seen.all():
            return under_mar
        imputer = Imputer(self._subjects)

        def departures(estimate: FittedLaw) -> Array:
            assumed = imputer.by_reference(estimate, assumption, control)
            return (assumed - imputer.under_mar(estimate))[:, visit] * chosen

        if anchored:
            return under_mar + self._means_of(departures(next(self._estimates.laws())))
        regressions = self._regress_each(map(departures, self._estimates.laws()))
        return under_mar + self._at_the_centres(regressions)

    def unit_shift(self, arm: int, visit: int, chosen: Mask) -> Array:
        """What the arms' means gain, if one arm's ``chosen`` imputed values at a visit gain 1."""
        subjects = self._subjects
        is_shifted = chosen & ~subjects.seen[:, visit] & (subjects.groups == arm)
        return self._means_of(is_shifted.astype(float))

    def differences(self, means: Sequence[Array], first: int, second: int) -> Jackknifed:
        """One arm minus another, in each of several sets of means as (repeats, arms)."""
        columns = [by_arm[:, first] - by_arm[:, second] for by_arm in means]
        return Jackknifed(np.column_stack(columns), self.lots.arms)

    def _means_of(self, values: Array) -> Array:
        """Step 3 for a number that each subject keeps in every repeat, as (repeats, arms)."""
        return self._at_the_centres(leave_out.regress(self._x, values, self.lots).coefficients)

    def _at_the_centres(self, regressions: Array) -> Array:
        """From coefficients as (repeats, columns) to the arms' means, as (repeats, arms)."""
        each_arm = np.eye(self._subjects.predictors.n_groups)
        by_arm = [
            np.sum(self._combined_x(arm, self.centres) * regressions, axis=1) for arm in each_arm
        ]
        return np.column_stack(by_arm)

    def _regress_each(self, values_by_repeat: Iterable[Array]) -> Array:
        """Step 3's coefficients, for numbers that change from one repeat to the next."""
        solver = leave_out.Solver(self._x)
        left_out = [np.array([], dtype=int), *self.lots.rows]
        regressions = []
        with progress("repeat", len(left_out)) as advance:
            for values, rows in zip(values_by_repeat, left_out, strict=True):
                regressions.append(solver.coefficients(values, rows))
                advance(1)
        return np.array(regressions)

    def _combined_x(self, over_arms: Array, centres: Array) -> Array:
        """For each repeat, the x that its centre has in each arm, combined by ``over_arms``."""
        total = np.zeros((len(centres), self._x.shape[1]))
        for arm in np.flatnonzero(over_arms):
            x = self._subjects.predictors.matrix(centres, np.full(len(centres), arm))
            total += over_arms[arm] * x
        return total
