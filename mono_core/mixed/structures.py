"""Covariance structures: how Σ depends on its parameters φ (chapter 14).

In every structure, each entry of Σ is a product of powers of the parameters. With `arh1`,
for example, Σ[0, 2] = σ₀ σ₂ ρ². So a structure is just a table of those powers.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.arrays import Array, Integers

UNSTRUCTURED = "unstructured"

# At zero, a correlation that appears only in higher powers would have no slope to follow.
_FIRST_CORRELATION = 0.1
# Stands in for a parameter of exactly zero, by which the derivatives could not divide.
_TINY = 1e-30


class Structure(ABC):
    """A family of covariance matrices. Matrices are flattened wherever they are stacked."""

    name: str
    n_visits: int
    powers: Array  # of each parameter in each entry, as (parameters, visits²)
    one_variance: bool = False  # for all the visits

    @abstractmethod
    def start(self, variances: Array) -> Array:
        """The φ of a matrix with about these variances, and little or no correlation."""

    @abstractmethod
    def matrix(self, parameters: Array) -> Array:
        """Σ, which need not be positive definite."""

    @abstractmethod
    def derivatives(self, parameters: Array) -> Array:
        """E_r = ∂Σ/∂φ_r, as (parameters, visits²)."""

    @abstractmethod
    def second_derivatives(self, parameters: Array, weights: Array) -> Array:
        """The matrix of second derivatives in φ of the sum of ``weights`` × Σ."""


class Unstructured(Structure):
    """The parameters are the distinct entries of Σ."""

    def __init__(self, n_visits: int) -> None:
        self.name = UNSTRUCTURED
        self.n_visits = n_visits
        first, second = np.tril_indices(n_visits)
        each = np.arange(len(first))
        entries = np.zeros((len(first), n_visits, n_visits))
        entries[each, first, second] = 1
        entries[each, second, first] = 1
        self.powers = entries.reshape(len(first), -1)

    def start(self, variances: Array) -> Array:
        return np.diag(variances)[np.tril_indices(self.n_visits)]

    def matrix(self, parameters: Array) -> Array:
        return (parameters @ self.powers).reshape(self.n_visits, self.n_visits)

    def derivatives(self, parameters: Array) -> Array:
        return self.powers

    def second_derivatives(self, parameters: Array, weights: Array) -> Array:
        return np.zeros((len(parameters), len(parameters)))


class Patterned(Structure):
    """Σ = DRD. The parameters are the standard deviations in D, then the correlations in R."""

    def __init__(self, name: str, n_visits: int) -> None:
        self.name = name
        self.n_visits = n_visits
        pattern = _PATTERNS[name]
        self.one_variance = pattern.one_variance
        rows, columns = np.indices((n_visits, n_visits)).reshape(2, -1)  # of each entry of Σ

        # Entry (j, k) has the factor σ_j σ_k, which is σ² if there is only one σ.
        if self.one_variance:
            deviations = [np.full(n_visits**2, 2)]
        else:
            deviations = [1 * (rows == j) + 1 * (columns == j) for j in range(n_visits)]
        earlier = np.minimum(rows, columns)
        later = np.maximum(rows, columns)
        correlations = pattern.correlation_powers(earlier, later)
        # With a single visit, a correlation appears nowhere and is not a parameter.
        correlations = [powers for powers in correlations if powers.any()]

        self._n_deviations = len(deviations)
        self.powers = np.array([*deviations, *correlations], dtype=float)

    def start(self, variances: Array) -> Array:
        parameters = np.full(len(self.powers), _FIRST_CORRELATION)
        deviations = np.sqrt(variances.mean() if self.one_variance else variances)
        parameters[: self._n_deviations] = deviations
        return parameters

    def matrix(self, parameters: Array) -> Array:
        if (parameters[: self._n_deviations] <= 0).any():
            # A negative one would flip the signs of correlations, and so leave the structure.
            raise np.linalg.LinAlgError("A standard deviation is not positive.")
        return self._entries(parameters).reshape(self.n_visits, self.n_visits)

    def derivatives(self, parameters: Array) -> Array:
        # The derivative of φ^k is k φ^k / φ.
        return self.powers * self._entries(parameters) / _nonzero(parameters)[:, None]

    def second_derivatives(self, parameters: Array, weights: Array) -> Array:
        # Two derivatives multiply an entry by k_r k_s / (φ_r φ_s), or by k (k − 1) / φ² if r = s.
        weighted = weights * self._entries(parameters)
        sums = (self.powers * weighted) @ self.powers.T
        np.fill_diagonal(sums, (self.powers * (self.powers - 1)) @ weighted)
        return sums / np.outer(_nonzero(parameters), _nonzero(parameters))

    def _entries(self, parameters: Array) -> Array:
        """Σ, flattened."""
        return np.prod(_nonzero(parameters)[:, None] ** self.powers, axis=0)


def _nonzero(parameters: Array) -> Array:
    return np.where(parameters == 0, _TINY, parameters)


# Each of these takes the earlier and the later visit of every entry of R. It returns, for each
# correlation parameter, its power in those entries.
CorrelationPowers = Callable[[Integers, Integers], list[Integers]]


def _compound_symmetry(earlier: Integers, later: Integers) -> list[Integers]:
    """One ρ, for every two visits."""
    return [1 * (earlier < later)]


def _autoregressive(earlier: Integers, later: Integers) -> list[Integers]:
    """One ρ, to the power of the lag."""
    return [later - earlier]


def _toeplitz(earlier: Integers, later: Integers) -> list[Integers]:
    """A ρ for each lag."""
    return [1 * (later - earlier == lag) for lag in range(1, later.max() + 1)]


def _antedependence(earlier: Integers, later: Integers) -> list[Integers]:
    """A ρ for each step from a visit to the next, multiplied over the steps between two visits."""
    return [1 * ((earlier <= step) & (step < later)) for step in range(later.max())]


class _Pattern(NamedTuple):
    correlation_powers: CorrelationPowers
    one_variance: bool  # for all the visits


_PATTERNS = {
    "cs": _Pattern(_compound_symmetry, one_variance=True),
    "csh": _Pattern(_compound_symmetry, one_variance=False),
    "ar1": _Pattern(_autoregressive, one_variance=True),
    "arh1": _Pattern(_autoregressive, one_variance=False),
    "toep": _Pattern(_toeplitz, one_variance=True),
    "toeph": _Pattern(_toeplitz, one_variance=False),
    "ante1": _Pattern(_antedependence, one_variance=False),
}
NAMES = (UNSTRUCTURED, *_PATTERNS)


@lru_cache(maxsize=4)
def build(name: str, n_visits: int) -> Structure:
    """The structure of this name."""
    return Unstructured(n_visits) if name == UNSTRUCTURED else Patterned(name, n_visits)


def count_parameters(name: str, n_visits: int) -> int:
    """How many parameters it has, found without building a table that may be huge."""
    if name == UNSTRUCTURED:
        return n_visits * (n_visits + 1) // 2
    pattern = _PATTERNS[name]
    n_deviations = 1 if pattern.one_variance else n_visits
    # In every pattern, each correlation appears somewhere in the first row of R.
    first_row = pattern.correlation_powers(np.zeros(n_visits, dtype=int), np.arange(n_visits))
    n_correlations = sum(bool(powers.any()) for powers in first_row)
    return n_deviations + n_correlations
