"""A planned test on a design: its power, and the size that reaches a power."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arrays import Array
from ..core.limits import check_variables
from ..core.parallel import Workers
from ..core.question import checked_question
from ..core.validation import choose, probability, whole_number
from ..data import arguments
from ..data.arguments import Matrix, Vector
from ..data.tables import has_labels
from ..errors import DataError, warn
from ..mixed.contrast_power import contrast_power
from ..nulls.methods import null_for
from ..nulls.rejection import simulate_power
from ..nulls.runner import Seed, Simulation
from ..text.messages import quote
from ..text.progress import progress
from . import allocation, search
from .design import Design
from .population import as_table, population, require_a_row_each
from .retention import aligned_shares, require_everyone_at_first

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
            raise DataError(
                f"A `contrast` compares only the first two of the {len(means)} groups, {first} and "
                f"{second}. Put first the two that you mean, and pass problem='two_sample'."
            )
        weights = arguments.one_contrast(self.contrast, list(means.columns[given:]))
        return self._replace(problem=problem, contrast=weights)

    @property
    def unlabelled(self) -> list[str]:
        """The options that count the visits by position."""
        if self.contrast is None or has_labels(as_table(self.contrast, "contrast").columns):
            return []
        return ["contrast"]

    @property
    def is_exact(self) -> bool:
        return str(self.method).lower() == "exact"

    def power(self, design: Design, means: Array, cholesky: Array) -> float:
        """The chance of rejecting, if the ``means`` are groups by variables."""
        alpha = probability(self.alpha, "alpha")
        simulation = Simulation(self.draws, self.rng, self.workers)
        question = checked_question(
            design, self.problem, self.statistic, self.given, method=self.method
        )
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
        kept = as_table(retention, "retention")
        check_variables(kept.shape[1])
        rows = as_table(mean, "mean")
        require_a_row_each(rows, n_groups=len(kept))
        n_groups = len(rows) if len(rows) > 1 else len(kept)
        self._means, self._cholesky = population(
            mean, cov, kept.shape[1], n_groups, retention=kept, unlabelled=test.unlabelled
        )
        self._shares = aligned_shares(kept, self._means)
        self._ratios = allocation.ratios(relative_sizes, list(self._means.index))
        self._test = test.for_means(self._means)

    def design(self, size: int) -> Design:
        """The design to expect."""
        return Design.from_retention(allocation.sizes(size, self._ratios), self._shares)

    def power(self, size: int, effect: float = 1) -> float:
        """The power, if the means are ``effect`` times those expected."""
        return self._test.power(self.design(size), effect * self._means.to_numpy(), self._cholesky)

    def smallest_design(self, power: float) -> Design:
        """The smallest design that reaches this ``power``."""
        target = search.checked_target(power, self._test.alpha)
        require_everyone_at_first(self._shares)
        largest = int(min(_MOST_IN_SMALLEST, _MOST_IN_LARGEST / self._ratios.max()))

        def power_at(size: int) -> float:
            advance(1)
            try:
                return self.power(size)
            except DataError:
                return 0

        with progress("design") as advance:
            # A fault in the arguments shows here, so a later DataError means too few rows.
            best = self.power(largest)
            if best < target:
                raise DataError(
                    f"Even {largest:,} subjects a group give a power of only {best:.2f}. "
                    "Check that `mean` departs from the hypothesis."
                )
            size = search.smallest_size(power_at, target, self._test.alpha, _FIRST_SIZE_TRIED)
        self._notice_an_inflated_level(size)
        return self.design(size)

    def _notice_an_inflated_level(self, size: int) -> None:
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
