"""The search for the smallest size that reaches a power."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ..core.validation import probability

# One step changes the size by this factor at most.
_LONGEST_STEP = 2
# A power of one has no normal score.
_NEARLY_ONE = 1 - 1e-15


def checked_target(power: float, alpha: float) -> float:
    """A caller's ``power``. It must exceed ``alpha``, which any size would reach."""
    target = probability(power, "power")
    if target <= probability(alpha, "alpha"):
        raise ValueError(f"`power` must be above `alpha`, and {target:g} is not.")
    return target


def smallest_size(
    power_at: Callable[[int], float], target: float, alpha: float, start: int, tolerance: float = 0
) -> int:
    """A size that reaches the ``target`` power, while the size below it falls short.

    The search also stops at a size whose power is within ``tolerance`` above the target.

    A power is about Φ(c √size − z), where z is the normal critical value. So Φ⁻¹(power) + z, the
    effect in standard errors, is nearly proportional to √size. Each guess is made on that line.
    """

    def standard_errors(power: float) -> float:
        return float(ndtri(np.clip(power, alpha / 2, _NEARLY_ONE)) - ndtri(alpha / 2))

    aim = standard_errors(min(target + tolerance / 2, (1 + target) / 2))
    reached: dict[int, float] = {}  # the effect in standard errors, at each size tried
    too_few, enough = 0, None
    size = start
    while True:
        power = power_at(size)
        if target <= power <= target + tolerance:
            return size
        reached[size] = standard_errors(power)
        if power < target:
            too_few = size
        else:
            enough = size
        if enough == too_few + 1:
            return enough

        if too_few and enough:
            ends = [reached[too_few], reached[enough]]
            guess = np.interp(aim, ends, np.sqrt([too_few, enough])) ** 2
        else:
            factor = (aim / reached[size]) ** 2 if reached[size] else _LONGEST_STEP
            guess = size * np.clip(factor, 1 / _LONGEST_STEP, _LONGEST_STEP)
        size = max(round(guess), too_few + 1)
        if enough:
            size = min(size, enough - 1)
