"""Checks on plain arguments, which raise ValueError. Those for numbers return the number."""

from collections.abc import Sequence
from math import isfinite
from numbers import Real

from ..text.messages import listing


def choose(name: str, value: object, options: Sequence[str], where: str = " here") -> str:
    """The option meant, in any letter case. One that does not apply is refused."""
    by_lower_case = {option.lower(): option for option in options}
    if not isinstance(value, str) or value.lower() not in by_lower_case:
        offered = listing(options, most=9)
        raise ValueError(f"{name}={value!r} does not apply{where}. Use one of {offered}.")
    return by_lower_case[value.lower()]


def require_switches(**switches: object) -> None:
    """Refuse anything but True or False, since a string such as "no" would count as True."""
    for name, value in switches.items():
        if value not in (True, False):
            raise ValueError(f"`{name}` must be True or False, not {value!r}.")


def probability(value: object, name: str) -> float:
    """A number strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"`{name}` must be a number between 0 and 1, not {value!r}.")
    return float(value)


def number(value: object, name: str) -> float:
    """One finite number."""
    if not isinstance(value, Real) or isinstance(value, bool) or not isfinite(value):
        raise ValueError(f"`{name}` must be one finite number, not {value!r}.")
    return float(value)


def significance(confidence_level: object) -> float:
    """Alpha, rounded so that 1 − 0.9 is the 0.1 with which a p-value would be compared."""
    alpha = 1 - probability(confidence_level, "confidence_level")
    return float(f"{alpha:.12g}")


def whole_number(value: float, name: str, least: int) -> int:
    """An integer, which the caller may have written as a float such as 1e6."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or value % 1 != 0 or value < least:
        raise ValueError(f"`{name}` must be a whole number of at least {least}, not {value!r}.")
    return int(value)
