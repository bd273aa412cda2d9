"""Tell a mean that was computed from a measurement that happens to equal it."""

import numpy as np

from ...core.arrays import Array

EXACT = 1e-9  # the relative error that arithmetic may leave
_UNROUNDED = 7  # this many decimals, or more
_FEWEST_DISTINCT = 8  # fewer may lie on a coarse scale, as the logarithms of titres do


def shows(value: float, mean: float, spread: float) -> bool:
    """Whether the value is this mean, to as many decimals as it has."""
    decimals = _decimals(value)
    tolerance = EXACT * spread if decimals == _UNROUNDED else 0.5 * 10.0**-decimals
    return abs(value - mean) <= tolerance


def looks_computed(value: float, others: Array) -> bool:
    """It has more decimals than any other value; or all are too fine to be equal by chance."""
    decimals = _decimals(value)
    if decimals > 0 and (others.round(decimals - 1) == others).all():
        return True
    return decimals == _UNROUNDED and len(np.unique(others)) == len(others) >= _FEWEST_DISTINCT


def _decimals(value: float) -> int:
    return next((n for n in range(_UNROUNDED) if round(float(value), n) == value), _UNROUNDED)
