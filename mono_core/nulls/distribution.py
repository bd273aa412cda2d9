"""What every null distribution can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.limits import LEAST_PVALUE
from ..core.validation import probability
from ..text.messages import printable

# A float for a float, and an array for an array. A union would make every caller check which.
FloatOrArray = Any


class NullDistribution(ABC):
    """The law of a statistic when the hypothesis holds, or an approximation to it.

    `null_distribution` returns one, and every test's result has one as ``null``. Its two main
    methods agree: ``sf(t) <= alpha`` just when ``t`` exceeds ``isf(alpha)``.

    Attributes:
        description: How the law was found.
        floor: The smallest p-value that it gives.
    """

    description: str
    floor: float = LEAST_PVALUE

    def sf(self, statistic: ArrayLike) -> FloatOrArray:
        """The p-value of a statistic: the chance of one at least as large.

        Args:
            statistic: A number, or an array of them.

        Returns:
            A float, or an array of the same shape. It is never below ``floor``.

        Raises:
            ValueError: If a statistic is NaN.

        Example:
            >>> null = mc.null_distribution(mc.Design(2, 20), "one_sample")
            >>> round(null.sf(7.5), 3)
            0.05
        """
        if np.isnan(statistic).any():
            raise ValueError("The statistic is NaN, so it has no p-value.")
        return _each(lambda t: min(max(self._sf(t), self.floor), 1.0), statistic)

    def isf(self, alpha: ArrayLike) -> FloatOrArray:
        """The critical value: the test rejects if its statistic is larger.

        Args:
            alpha: The level of the test, or an array of levels.

        Returns:
            A float, or an array of the same shape.

        Raises:
            ValueError: If a level is not between 0 and 1, or is too small for the draws simulated.

        Example:
            >>> null = mc.null_distribution(mc.Design(2, 20), "one_sample")
            >>> null.isf([0.05, 0.01]).round(1).tolist()
            [7.5, 12.7]
        """
        return _each(lambda level: self._isf(probability(level, "alpha")), alpha)

    def standard_error(self, pvalue: float) -> float:
        """The Monte Carlo standard error of a p-value.

        Args:
            pvalue: A p-value from `sf`.

        Returns:
            The standard error, which is zero if the law is a formula.

        Example:
            >>> null = mc.null_distribution(mc.Design((2, 1), (20, 5)), "one_sample")
            >>> round(null.standard_error(0.05), 4)
            0.0007
        """
        return 0.0

    def of_pair(self, pair: int) -> "NullDistribution":
        """The law for one of several comparisons, adjusted for them all.

        With unequal groups, the methods "seko" and "bonferroni" give each pair its own law.
        Otherwise every pair has this one.

        Args:
            pair: The comparison's place in the result's ``table``, counted from 0.

        Returns:
            A `NullDistribution`.

        Example:
            >>> design = mc.Design((2, 1), [(20, 0), (20, 0), (8, 12)])
            >>> null = mc.null_distribution(design, "pairwise", method="seko")
            >>> null.of_pair(0).isf(0.05) < null.of_pair(1).isf(0.05)
            True
        """
        return self

    def _critical_values(self, alpha: float, pairs: int) -> Array:
        """One for each comparison. Pairs with the same law share the work."""
        laws = [self.of_pair(pair) for pair in range(pairs)]
        values = {law: law.isf(alpha) for law in set(laws)}
        return np.array([values[law] for law in laws])

    def __repr__(self) -> str:
        return printable(f"<Null distribution: {self.description}>")

    @abstractmethod
    def _sf(self, statistic: float) -> float: ...

    @abstractmethod
    def _isf(self, alpha: float) -> float: ...


def _each(function: Callable[[float], float], values: ArrayLike) -> FloatOrArray:
    """Apply a function of one number to a number, or to each in an array."""
    array = np.asarray(values, dtype=float)
    results = [float(function(value)) for value in array.ravel().tolist()]
    return np.reshape(results, array.shape) if array.ndim else results[0]
