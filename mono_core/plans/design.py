"""The public design, which can also show itself, draw a sample and simulate a statistic."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.limits import DRAWS
from ..core.normal import draw_deviations
from ..core.parallel import Workers
from ..core.staircase import Staircase, require_complete_rows
from ..core.validation import whole_number
from ..data.arguments import Matrix
from ..data.tables import has_labels
from ..errors import DataError
from ..nulls.own_statistic import Statistic, simulate_statistic
from ..nulls.runner import Seed, Simulation, checked_seed
from ..text.docstrings import documented
from ..text.messages import listing
from .population import population
from .retention import shares


class Design(Staircase):
    """The pattern of a monotone sample: how many rows hold how many variables, in each group.

    The variables run from most to least observed. At each *step*, some rows hold only the first
    few of them. The null distribution of every test in the papers depends on nothing else
    (chapters 1 and 4). To get the design of a table, use ``mc.pattern(data).design``.

    Args:
        dims: The number of variables held at each step, strictly decreasing.
        counts: The number of rows at each step, or a row of such numbers for each group. Any
            but the first may be zero.

    Raises:
        DataError: If those are not whole numbers of that form, or pass the package's limits.

    Example:
        >>> design = mc.Design(dims=(3, 2), counts=[(20, 5), (18, 0)])
        >>> design.n_rows, design.seen.tolist()
        (43, [[25, 25, 20], [18, 18, 18]])
    """

    def __str__(self) -> str:
        """The design, and then in words how many groups and subjects it has."""
        if self.n_groups == 1:
            return f"{self!r}\nOne group, of {self.n_rows:,} subjects"
        sizes = listing(self.rows[:, -1], most=12)
        return f"{self!r}\n{self.n_rows:,} subjects in all, in {self.n_groups} groups ({sizes})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """A notebook shows what `print` does, unless the design is inside something else."""
        printer.text(str(self) if len(printer.stack) == 1 else repr(self))

    @classmethod
    def from_retention(cls, size: int | ArrayLike, retention: Matrix) -> "Design":
        """The design to expect from a number of subjects, rounded to whole ones (chapter 17).

        Args:
            size: The subjects enrolled: one number, or one for each group.
            retention: The share of them seen at each visit, as one row or a row for each group.

        Returns:
            The `Design`. It leaves out any who are never seen.

        Raises:
            DataError: If a share is not above 0 and at most 1, if the shares rise, or if nobody
                in some group would complete the study.

        Example:
            >>> mc.Design.from_retention([20, 20], (1, 0.9, 0.9, 0.7))
            Design(dims=(4, 3, 1), counts=((14, 4, 2), (14, 4, 2)))
        """
        kept = shares(retention)
        sizes = np.array([whole_number(n, "size", 1) for n in np.atleast_1d(size).tolist()])
        if len(sizes) > 1 and len(kept) > 1 and len(sizes) != len(kept):
            raise DataError(
                f"There are {len(sizes)} sizes and {len(kept)} rows of `retention`. "
                "Give one of each for every group."
            )
        seen = np.floor(sizes[:, None] * kept + 0.5)  # groups by visits; a half is rounded up
        if not seen.all():
            raise DataError("No subject of a group would complete the study. Raise its size.")

        # From the last visit back: who was seen then, but not at the visit after.
        counts = np.diff(seen[:, ::-1], prepend=0)
        dims = np.arange(kept.shape[1], 0, -1)
        has_rows = counts.any(axis=0)
        return cls(dims[has_rows], counts[:, has_rows])

    @documented
    def sample(self, mean: Matrix, cov: Matrix, rng: Seed = 0) -> pd.DataFrame:
        """Draw normal rows with just this pattern, so that dropout is completely at random.

        For dropout that varies from one sample to the next, use `simulate_trial`.

        Args:
            mean: The means, as groups by variables; or one row, or one number, for all groups.
            cov: The covariance matrix, which is the same in all groups.
            $rng

        Returns:
            A DataFrame with NaN for what is missing. With two or more groups, its first column is
            ``group``. Labels on ``mean`` or ``cov`` name the others, or else they are x1, x2 and
            so on.

        Raises:
            DataError: If ``mean`` or ``cov`` does not fit the design.

        Example:
            >>> mc.Design((2, 1), (3, 1)).sample([0, 0], np.eye(2), rng=1).count().tolist()
            [4, 3]
        """
        means, cholesky = population(
            mean, cov, self.n_variables, self.n_groups, unlabelled=["Design"]
        )
        group_sizes = self.rows[:, -1]
        # For each row: its group, and how many values it holds.
        groups = np.repeat(np.arange(self.n_groups), group_sizes)
        lengths = np.concatenate([np.repeat(self.dims, counts) for counts in self.counts])
        deviations = draw_deviations(
            np.random.default_rng(checked_seed(rng)), self.n_rows, cholesky
        )
        values = deviations + means.to_numpy()[groups]
        values[np.arange(self.n_variables) >= lengths[:, None]] = np.nan

        numbered = [f"x{j + 1}" for j in range(self.n_variables)]
        frame = pd.DataFrame(
            values, columns=means.columns if has_labels(means.columns) else numbered
        )
        if self.n_groups > 1:
            frame.insert(0, "group", pd.Categorical.from_codes(groups, means.index.to_flat_index()))
        return frame

    @documented
    def simulate(
        self,
        statistic: Statistic,
        *,
        mean: Matrix = 0,
        cov: Matrix = None,
        draws: int = DRAWS,
        rng: Seed = 0,
        workers: Workers = None,
    ) -> Array:
        """Simulate a statistic of your own, in normal studies with this pattern (chapter 4).

        No rows are drawn, only their sufficient statistics, so the time does not depend on the
        number of subjects. Dropout is completely at random. Unlike the package's statistics, yours
        may have a law that depends on ``cov``: try several before you trust a critical value.

        Args:
            statistic: A function that takes `SimulatedStudies`, which are many studies at once,
                and returns one value or several for each, with the draws on the first axis. The
                studies have the MLEs ``mean``, as (draws, groups, p), and ``cov``, as (draws, p,
                p); and ``steps``, each with ``rows``, ``means`` and ``scatter``. The function is
                tried on a few studies, and then called on batches, from several threads. So a
                study's value must depend on that study alone.
            mean: The true means, as groups by variables; or one row, or one number, for all groups.
            cov: The true covariance matrix, which is the same in all groups. By default, the
                identity.
            draws: The number of studies. At most 10⁸ values are kept in all.
            $rng
            workers: How many threads simulate (by default, the usable cores), or a function that
                works like ``map``, such as ``executor.map``. The result does not depend on it.

        Returns:
            The statistic's values, as an array of floats with the draws on the first axis.

        Raises:
            DataError: If ``mean`` or ``cov`` does not fit the design, if ``cov`` is not positive
                definite, or if there are too few complete rows for the estimates.
            TypeError: If ``statistic`` is not a function.
            ValueError: If it returns the wrong shape, or too many values.

        Example:
            The largest standardised mean, and its critical value at 5%:

            >>> def largest(studies):
            ...     variances = np.diagonal(studies.cov, axis1=1, axis2=2)
            ...     return (abs(studies.mean[:, 0]) / np.sqrt(variances)).max(axis=1)
            >>> values = mc.Design((3, 2), (20, 10)).simulate(largest)
            >>> values.shape, float(np.quantile(values, 0.95).round(1))
            ((100000,), 0.5)
        """
        simulation = Simulation(draws, rng, workers)
        if not self.rows[:, 0].all():
            raise DataError(
                "A group has no complete row, so its last mean has no estimate. Start each row of "
                "`counts` with at least 1."
            )
        require_complete_rows(self, extra_rows=self.n_groups)
        if cov is None:
            cov = np.eye(self.n_variables)
        means, cholesky = population(
            mean, cov, self.n_variables, self.n_groups, unlabelled=["Design"]
        )
        return simulate_statistic(statistic, self, means.to_numpy(), cholesky, simulation)
