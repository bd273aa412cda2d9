"""How far the imputed values must be shifted to change a conclusion (chapter 16).

An effect, and each jackknife repeat of it, is linear in a shift Δ of the imputed values. So its
variance is a quadratic in Δ. The degrees of freedom are held at those for no shift.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..mixed.intervals import TEstimates, t_multiplier
from .jackknife import Jackknifed

# The terms of an effect that the shifts of its two arms multiply.
TREATED, CONTROL = 1, 2
# A plot reaches this many times as far as the tipping point, to show what lies beyond it.
_PAST_THE_POINT = 1.25


class Shifts(NamedTuple):
    """An effect as a function of shifts. Its terms are those of (1, Δ₁, Δ₂, …)."""

    terms: Array  # the effect with no shift, then its change for a shift of 1 in each arm
    cov: Array  # of the terms
    multiplier: float  # of the standard error, in the interval


def shifts(terms: Jackknifed, alpha: float, margin: float) -> Shifts:
    """``terms`` holds the effect, and then its change for a shift of 1 in each arm.

    The result measures the effect from the ``margin``, which is zero to the functions below.
    """
    df = terms._replace(repeats=terms.repeats[:, :1]).summary().df
    multiplier = float(t_multiplier(df, alpha)[0])
    from_margin = terms.estimate - [margin, 0, 0]
    return Shifts(from_margin, terms.loadings @ terms.loadings.T, multiplier)


def shifted_effects(terms: Jackknifed, shifted: int, sizes: Array) -> TEstimates:
    """The effect at each size of shift in one arm. ``terms`` is as for `shifts`."""
    unshifted = terms._replace(repeats=terms.repeats[:, :1])
    moved = terms._replace(repeats=unshifted.repeats + np.outer(terms.repeats[:, shifted], sizes))
    return moved.summary()._replace(df=np.repeat(unshifted.summary().df, len(sizes)))


def tipping_point(effect: Shifts, shifted: int = TREATED) -> float:
    """The shift in one arm, nearest to zero, at which the interval ends at zero.

    It solves estimate² = multiplier² × variance, and is infinite if there is no solution.
    """
    # estimate² − multiplier² × variance is this quadratic form in (1, Δ₁, Δ₂), and one Δ is 0.
    form = np.outer(effect.terms, effect.terms) - effect.multiplier**2 * effect.cov
    constant = form[0, 0]
    half_linear = form[0, shifted]
    quadratic = form[shifted, shifted]
    discriminant = half_linear**2 - quadratic * constant
    if discriminant < 0:
        return np.inf
    # The nearer root, in the form that stays accurate when the quadratic term is small.
    denominator = half_linear + np.copysign(np.sqrt(discriminant), half_linear)
    return float(-constant / denominator) if denominator else np.inf


def conclusions(effect: Shifts, first: Array, second: Array) -> Array:
    """The estimate over the interval's half-width, for these shifts of two arms.

    The interval is above zero where this is over 1, and below zero where it is under −1.
    """
    weights = np.stack([np.ones_like(first), first, second], axis=-1)
    variance = np.sum(weights @ effect.cov * weights, axis=-1)
    return weights @ effect.terms / (effect.multiplier * np.sqrt(variance))


def default_reach(effect: Shifts, values: Array) -> float:
    """A range of shifts to show: two standard deviations, or enough to pass the tipping point."""
    reach = 2 * float(np.nanstd(values))
    point = abs(tipping_point(effect))
    return max(reach, _PAST_THE_POINT * point) if np.isfinite(point) else reach
