"""The exact law of a likelihood ratio, by inverting its moments (chapter 6)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from ..core.arrays import Array
from ..core.likelihood_ratio import Term
from .distribution import NullDistribution

Complex = NDArray[np.complexfloating[Any, Any]]

# The path ends where exp(−ty) has fallen to exp(−60).
_DECAY = 60
# The trapezoid rule starts with this many points, and doubles them until it settles.
_FIRST_POINTS = 32
_MOST_POINTS = 2**16
# Each doubling doubles the correct digits too, so after a change this small about 16 are right.
_SETTLED = 1e-8
# From here on, two terms of Stirling's series are better than a difference of huge logarithms.
_STIRLING = 200
_FACTORS_AT_A_TIME = 256  # to limit the memory
# Below this the statistic is as good as zero, and its p-value is 1.
_NEGLIGIBLE = 1e-30


class LikelihoodRatioLaw(NullDistribution):
    """P(Y > y) = (1/2πi) ∫ M(t) exp(−ty) / t dt, with M the moment generating function.

    M is a product of factors Γ(df/2 − rt)^±1. Stirling's formula turns them into the χ²
    limit (1 − 2t)^(−df/2). What it leaves over is computed on its own, so that the huge
    logarithms of a large sample never have to cancel. Chapter 6 writes G for M.
    """

    description = "the ratio's own distribution, by a contour integral"

    def __init__(self, terms: Sequence[Term]) -> None:
        # Each S_g of a term gives a factor in M's numerator, and its S one in the denominator.
        # A factor is held as its r, its df and its power, which is 1 above the line and −1 below.
        above = [(r, df, 1) for term in terms for r, df in zip(term.rows, term.df, strict=True)]
        below = [(term.rows.sum(), term.total_df, -1) for term in terms]
        self._rows, df, self._signs = np.array(above + below, dtype=float).T
        # A factor is Γ(w + a), with w = r (½ − t) and a its offset.
        self._offsets = (df - self._rows) / 2
        self.df = round(self._signs @ (1 - 2 * self._offsets))  # of the χ² limit

        # A factor of the numerator is first infinite where df/2 − rt = 0.
        poles = (df / (2 * self._rows))[self._signs > 0]
        self._nearest_pole = poles.min()
        self._furthest_pole = poles.max()
        self._remainder_at_zero = self._remainder(np.zeros(1, dtype=complex))[0]

    def _sf(self, statistic: float) -> float:
        if statistic < _NEGLIGIBLE:
            return 1.0
        if np.isinf(statistic):
            return 0.0
        saddle = self._saddle_point(statistic)
        log_peak = self._log_integrand(np.array([saddle + 0j]), statistic)[0].real
        if log_peak < np.log(self.floor) - 20:  # the tail is far below any p-value reported
            return 0.0
        area = self._integrate(statistic, saddle, log_peak)
        return float(np.exp(log_peak + np.log(area / np.pi)))

    def _isf(self, alpha: float) -> float:
        high = float(special.chdtri(self.df, alpha))  # the χ² point, as a first guess
        while self._sf(high) > alpha:
            high *= 2
        return float(optimize.brentq(lambda y: self._sf(y) / alpha - 1, 0, high, xtol=1e-30))

    def _saddle_point(self, statistic: float) -> float:
        """Where the integrand is least on the real axis, between 0 and the nearest pole.

        Any path would give the integral, but on one through here nothing cancels. It need not be
        exact, so it is the middle of a grid that has been narrowed twice.
        """
        grid = self._nearest_pole * special.expit(np.linspace(-16, 12, 29))  # dense at both ends
        for _ in range(2):
            best = np.argmin(self._log_integrand(grid + 0j, statistic).real)
            left = grid[max(best - 1, 0)]
            right = grid[min(best + 1, len(grid) - 1)]
            grid = np.linspace(left, right, 17)
        return float(grid[len(grid) // 2])

    def _integrate(self, statistic: float, saddle: float, log_peak: float) -> float:
        """The integral over the upper half of the path, in units of the integrand's peak.

        The path is a parabola through the saddle point, bent to the right where exp(−ty) dies.
        Its height is width × sinh(v), so equal steps in v are fine near the axis and coarse far
        from it. The lower half is the mirror image, which is why the real part is enough.
        """
        bend = 1 / (3 * (self._furthest_pole - saddle))  # a sharper one would graze the poles
        width = min(saddle, self._nearest_pole - saddle)
        last_height = np.sqrt(_DECAY / (bend * statistic))
        end = np.arcsinh(last_height / width)

        def total(v: Array) -> float:
            """The sum of the integrand at these points of the path."""
            height = width * np.sinh(v)
            t = saddle + bend * height**2 + 1j * height
            slope = (1 - 2j * bend * height) * width * np.cosh(v)  # (dt/dv) / i
            return float(np.sum(np.exp(self._log_integrand(t, statistic) - log_peak) * slope).real)

        # The trapezoid rule, with half weight at v = 0, where the integrand is ``width``.
        points = _FIRST_POINTS
        weighted_sum = total(np.arange(points) * end / points) - width / 2
        area = weighted_sum * end / points
        while points < _MOST_POINTS:  # halve the step, by averaging with the midpoint rule
            midpoints = total((np.arange(points) + 0.5) * end / points) * end / points
            settled = abs(midpoints - area) < _SETTLED * abs(area)
            area = (area + midpoints) / 2
            points *= 2
            if settled:
                return float(area)
        raise ArithmeticError("The contour integral did not converge. Use method='chi2'.")

    def _log_integrand(self, t: Complex, statistic: float) -> Complex:
        """log [M(t) exp(−ty) / t]."""
        remainder = self._remainder(t) - self._remainder_at_zero
        log_mgf = remainder - self.df / 2 * np.log(1 - 2 * t)
        return log_mgf - t * statistic - np.log(t)

    def _remainder(self, t: Complex) -> Complex:
        """Σ ± [log Γ(w + a) − (w + a − ½) log w + w − ½ log 2π], over the factors."""
        total = np.zeros(len(t), dtype=complex)
        for start in range(0, len(self._rows), _FACTORS_AT_A_TIME):
            some = slice(start, start + _FACTORS_AT_A_TIME)
            w = np.outer(0.5 - t, self._rows[some])
            a = self._offsets[some]
            z = w + a
            terms = special.loggamma(z) - (z - 0.5) * np.log(w) + w - np.log(2 * np.pi) / 2
            is_large = abs(z) >= _STIRLING
            if is_large.any():  # Stirling's series for log Γ(z), with its huge terms cancelled
                leading = (z - 0.5) * special.log1p(a / w) - a
                series = (1 - 1 / (30 * z * z)) / (12 * z)
                terms = np.where(is_large, leading + series, terms)
            total += np.sum(terms * self._signs[some], axis=1)
        return total
