"""Simulate a statistic that the caller has written (chapter 4).

The sampler draws from N(0, I). The estimates and the sufficient statistics follow any lower
triangular map of the rows, so x → μ + Lx, where Σ = LL′, turns them into those of N(μ, Σ).
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from ..core.arrays import Array, Integers
from ..core.closed_form import estimate, extend_means
from ..core.limits import MAX_DRAWS
from ..core.staircase import Staircase
from ..core.sufficient import Step
from .runner import Simulation, chunk_size
from .sampler import draw_steps

# Both classes remember their arrays by hand. Before Python 3.12, `cached_property` holds one lock
# for all instances, so the threads would wait for each other.


class SimulatedStep:
    """The sufficient statistics of one step, in each of many studies (chapter 2).

    They are of all the rows that hold this step's variables, cut to those variables. So they
    include the rows of the steps before it.
    """

    def __init__(self, standard: Step, mean: Array, cholesky: Array) -> None:
        self._standard = standard
        self._true_mean = mean
        self._true_cholesky = cholesky
        self._means: Array | None = None
        self._scatter: Array | None = None

    @property
    def rows(self) -> Integers:
        """The number of those rows in each group, as (groups,). It is the same in every study."""
        return self._standard.rows

    @property
    def means(self) -> Array:
        """Their means, as (draws, groups, variables)."""
        if self._means is None:
            self._means = _mapped_means(self._standard.means, self._true_mean, self._true_cholesky)
        return self._means

    @property
    def scatter(self) -> Array:
        """Their sums of squares and products, as (draws, variables, variables).

        They are taken about each group's own means, and added over the groups.
        """
        if self._scatter is None:
            self._scatter = _mapped_product(self._standard.cholesky, self._true_cholesky)
        return self._scatter


class SimulatedStudies:
    """Many studies of one design, as `Design.simulate` hands them to your statistic.

    The draws are on the first axis of each array, which is where ``np.linalg`` and ``@`` expect a
    stack of matrices. An array is computed only if you ask for it.

    Attributes:
        steps: A `SimulatedStep` for each of the design's ``dims``, with the complete rows first.
    """

    def __init__(
        self, design: Staircase, standard: list[Step], mean: Array, cholesky: Array
    ) -> None:
        self.steps = tuple(SimulatedStep(step, mean, cholesky) for step in standard)
        self._design = design
        self._standard = standard
        self._true_mean = mean
        self._true_cholesky = cholesky
        self._mean: Array | None = None
        self._cov: Array | None = None

    @property
    def mean(self) -> Array:
        """The maximum likelihood estimates of the means, as (draws, groups, variables)."""
        if self._mean is None:
            means = np.zeros(self._standard[0].means.shape)
            for i, block in self._design.blocks():
                extend_means(means, self._standard[i], block)
            self._mean = _mapped_means(means, self._true_mean, self._true_cholesky)
        return self._mean

    @property
    def cov(self) -> Array:
        """The maximum likelihood estimate of the covariance, as (draws, variables, variables).

        The groups share it. On complete data its divisor is the number of rows.
        """
        if self._cov is None:
            mle = estimate(self._design, self._standard)
            self._cov = _mapped_product(mle.cholesky, self._true_cholesky)
        return self._cov


Statistic = Callable[[SimulatedStudies], ArrayLike]


def simulate_statistic(
    statistic: Statistic, design: Staircase, mean: Array, cholesky: Array, simulation: Simulation
) -> Array:
    """Its values, draws first, where ``mean`` is (groups, variables) and ``cholesky`` is of Σ."""
    if not callable(statistic):
        raise TypeError(
            f"`statistic` must be a function of the studies, not a {type(statistic).__name__}. "
            "For one of the package's own statistics, use mc.null_distribution."
        )
    evaluate = partial(_evaluate, statistic, design, mean, cholesky)

    # In one batch, another axis could happen to be as long as the draws. In both, it cannot.
    rng = np.random.default_rng(0)
    of_two = evaluate(rng, 2)
    of_three = evaluate(rng, 3)
    shape = of_two.shape[1:]  # of one study's values
    if of_two.shape != (2, *shape) or of_three.shape != (3, *shape):
        raise ValueError(
            "`statistic` must return its values with the draws on the first axis, and on no "
            f"other. For 2 studies it gave the shape {of_two.shape}, and for 3, {of_three.shape}. "
            "Index and sum along the later axes only, as in studies.mean[:, 0].sum(axis=-1). "
            "Join several statistics with np.stack([a, b], axis=1)."
        )
    n_values = of_two[0].size
    if n_values * simulation.draws > MAX_DRAWS:
        raise ValueError(
            f"`statistic` returns {n_values:,} values for each of {simulation.draws:,} draws, and "
            f"the limit is {MAX_DRAWS:,} in all. Return fewer, or pass "
            f"draws={MAX_DRAWS // n_values}."
        )
    values = simulation.run(partial(_chunk, evaluate, shape), chunk_size(design))
    return np.moveaxis(values, -1, 0)


def _evaluate(
    statistic: Statistic, design: Staircase, mean: Array, cholesky: Array, rng: Generator, size: int
) -> Array:
    """What the statistic returns for ``size`` new studies, which must be an array of numbers."""
    studies = SimulatedStudies(design, list(draw_steps(design, rng, size)), mean, cholesky)
    returned = statistic(studies)
    try:
        return np.asarray(returned).astype(float, casting="same_kind", copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(
            "`statistic` must return one array of real numbers, with the draws first. Its "
            f"{type(returned).__name__} cannot be read as that. Join several statistics with "
            "np.column_stack."
        ) from error


def _chunk(
    evaluate: Callable[[Generator, int], Array], shape: tuple[int, ...], rng: Generator, size: int
) -> Array:
    """The values of one chunk, with the draws last, as the runner wants them."""
    values = evaluate(rng, size)
    if values.shape != (size, *shape):
        raise ValueError(
            f"For {size:,} studies `statistic` gave the shape {values.shape}, and not "
            f"{(size, *shape)}. Return as many values for every study, with NaN for any it lacks."
        )
    return np.moveaxis(values, 0, -1)


def _mapped_means(standard: Array, mean: Array, cholesky: Array) -> Array:
    """μ + Lm as (draws, groups, variables), from m as (variables, groups, draws)."""
    held = slice(len(standard))
    return np.tensordot(cholesky[held, held], standard, axes=1).T + mean[:, held]


def _mapped_product(standard: Array, cholesky: Array) -> Array:
    """(LC)(LC)′ as (draws, variables, variables), from C as (variables, variables, draws)."""
    held = slice(len(standard))
    factors = np.tensordot(cholesky[held, held], standard, axes=1)
    # NumPy multiplies stacks of matrices fastest if each matrix lies in one piece, row by row.
    transposes = factors.T.copy()
    return transposes.swapaxes(1, 2).copy() @ transposes
