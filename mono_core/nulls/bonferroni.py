"""Bonferroni's bound for several comparisons (chapter 7)."""

from collections.abc import Sequence

from .distribution import NullDistribution
from .simulated import Simulated


class Bonferroni(NullDistribution):
    """One pair's law, taken at alpha over the number of comparisons."""

    def __init__(self, one: NullDistribution, comparisons: int) -> None:
        self._one = one
        self._comparisons = comparisons
        self.description = f"{one.description}, with Bonferroni's bound for {comparisons} pairs"
        if isinstance(one, Simulated):
            self.floor = min(_rounded(comparisons * one.floor), 1)

    def standard_error(self, pvalue: float) -> float:
        return self._comparisons * self._one.standard_error(pvalue / self._comparisons)

    def _sf(self, statistic: float) -> float:
        return _rounded(self._comparisons * self._one._sf(statistic))

    def _isf(self, alpha: float) -> float:
        return self._one._isf(_rounded(alpha / self._comparisons))


class ByPair(NullDistribution):
    """A law for each pair, since the groups differ. As a whole it is the most cautious one."""

    def __init__(self, laws: Sequence[NullDistribution]) -> None:
        self._laws = laws
        self._distinct = list(dict.fromkeys(laws))
        self.description = f"{laws[0].description}; that of the most cautious pair"
        self.floor = laws[0].floor

    def standard_error(self, pvalue: float) -> float:
        return self._laws[0].standard_error(pvalue)

    def of_pair(self, pair: int) -> NullDistribution:
        return self._laws[pair]

    def _sf(self, statistic: float) -> float:
        return max(law._sf(statistic) for law in self._distinct)

    def _isf(self, alpha: float) -> float:
        return max(law._isf(alpha) for law in self._distinct)


def _rounded(value: float) -> float:
    """Round to 15 digits, to drop the rounding error of multiplying or dividing by K.

    Otherwise a p-value could be just above alpha while its interval excludes zero.
    """
    return float(f"{value:.15g}")
