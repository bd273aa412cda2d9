"""The power of a planned test, and the search for the size that reaches a power."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np
import pandas as pd

from .core.arrays import Array, Integers
from .core.normal import checked_cholesky
from .core.parallel import Workers
from .core.question import checked_question
from .core.validation import choose, probability, whole_number
from .data import arguments
from .data.arguments import Matrix, Vector
from .errors import DataError, warn
from .mixed.contrast_power import contrast_power
from .nulls.methods import null_for
from .nulls.rejection import simulate_power
from .nulls.runner import Seed, Simulation
from .plans import allocation, population
from .plans.design import Design
from .plans.retention import expectations
from .text.messages import quote
from .text.progress import progress

# The search for a sample size stops at this many in the smallest group, or in the largest.
_MOST_IN_SMALLEST = 1e7
_MOST_IN_LARGEST = 1e11
_FIRST_SIZE_TRIED = 32
# A simulated level must exceed alpha by this many standard errors to earn a warning.
_LEVEL_MARGIN = 4


class PlannedTest(NamedTuple):
    """The options that `power`, `power_curve` and `sample_size` share."""

    problem: str | None
    alpha: float
    statistic: str | None
    method: str
    given: int
    contrast: Vector | None
    draws: int
    rng: Seed
    workers: Workers

    def for_means(self, means: pd.DataFrame) -> "PlannedTest":
        """The same test, with any contrast checked and aligned with these means' visits."""
        if self.contrast is None:
            return self
        # One contrast is tested by `mmrm`, so the options of the joint tests do not apply.
        problem = "two_sample" if len(means) > 1 else "one_sample"
        choose("problem", self.problem or problem, [problem], " to one contrast")
        if self.statistic is not None or not self.is_exact:
            raise ValueError("A `contrast` is tested by mmrm. Leave out `statistic` and `method`.")
        given = whole_number(self.given, "given", 0)
        if problem == "one_sample" and given:
            raise ValueError("In one sample, covariates add no power to mmrm. Leave out `given`.")
        if given >= means.shape[1]:
            raise DataError("Every variable is given. Leave at least one to test.")
        if len(means) > 2 and self.problem is None:
            first, second = map(quote, means.index[:2])
            warn(
                f"A `contrast` compares only the first two of the {len(means)} groups, {first} and "
                f"{second}. Put first the two that you mean, and pass problem='two_sample'."
            )
        weights = arguments.one_contrast(self.contrast, list(means.columns[given:]))
        return self._replace(problem=problem, contrast=weights)

    @property
    def is_exact(self) -> bool:
        return str(self.method).lower() == "exact"

    def power(self, design: Design, means: Array, cholesky: Array) -> float:
        """The chance of rejecting, if the ``means`` are groups by variables."""
        alpha = probability(self.alpha, "alpha")
        simulation = Simulation(self.draws, self.rng, self.workers)
        question = checked_question(design, self.problem, self.statistic, self.given)
        if self.contrast is not None:
            return contrast_power(question, means.T, cholesky, self.contrast, alpha)
        null = null_for(question, self.method, simulation)
        critical_values = null._critical_values(alpha, question.comparisons)
        return simulate_power(question, means.T, cholesky, critical_values, simulation)


class Plan:
    """A planned study whose size is still open. A size is always that of the smallest group."""

    def __init__(
        self,
        retention: Matrix,
        mean: Matrix,
        cov: Matrix,
        relative_sizes: Vector,
        test: PlannedTest,
    ) -> None:
        self.shares, means, cov = expectations(retention, mean, cov)
        population.notice_one_row(means, n_groups=len(self.shares))
        if len(means) == 1:
            means = pd.concat([means] * len(self.shares), ignore_index=True)
        self._means = means
        self._cholesky = checked_cholesky(cov)
        self._ratios = allocation.ratios(relative_sizes, list(self._means.index))
        self._test = test.for_means(self._means)

    def enrolled(self, size: int) -> Integers:
        """Each group's size."""
        return allocation.sizes(size, self._ratios)

    def power(self, size: int, effect: float = 1) -> float:
        """The power, if the means are ``effect`` times those expected."""
        design = Design.from_retention(self.enrolled(size), self.shares)
        return self._test.power(design, effect * self._means.to_numpy(), self._cholesky)

    def smallest_size(self, target: float) -> int:
        """Double the size until it reaches the ``target`` power, and then bisect."""
        largest = int(min(_MOST_IN_SMALLEST, _MOST_IN_LARGEST / self._ratios.max()))
        with progress("design") as advance:
            # A fault in the arguments shows here, so a later DataError means too few rows.
            best = self.power(largest)
            if best < target:
                raise DataError(
                    f"Even {largest:,} subjects a group give a power of only {best:.2f}. "
                    "Check that `mean` departs from the hypothesis."
                )

            def is_enough(size: int) -> bool:
                advance(1)
                try:
                    return self.power(size) >= target
                except DataError:
                    return False

            too_few, enough = 0, _FIRST_SIZE_TRIED
            while not is_enough(enough):
                too_few, enough = enough, min(2 * enough, largest)
            # The first size after `too_few` at which is_enough is True, or else `enough`.
            return bisect_left(range(enough), True, lo=too_few + 1, key=is_enough)

    def check_level(self, size: int) -> None:
        """Warn if an approximate test, or a false model, gains its power by rejecting too often."""
        test = self._test
        allows_any_cov = str(test.statistic).lower() != "intraclass"
        if test.is_exact and allows_any_cov:
            return
        level, alpha = self.power(size, effect=0), test.alpha
        standard_error = np.sqrt(alpha / test.draws)
        if level > alpha + _LEVEL_MARGIN * standard_error:
            warn(
                f"At this size the test's true level is {level:.3f}, not {alpha:g}, and its power "
                "counts that excess. Plan with an exact test whose assumptions hold."
            )
