"""Notice a number in a statistical file whose own label says that it is no measurement."""

import re

import numpy as np
import pandas as pd

from ..errors import warn
from ..text.messages import listing
from . import codes
from .cell_values import Cell, label
from .options import Options

_MEANS_MISSING = re.compile(
    r"""
      \b( not | never ) \ ( \w+\ )? ( assessed | measured | done | recorded | known | applicable
                                    | available | asked | answered | collected | tested | seen )
    | \bno\ ( answer | response\ given | data | information )
    | \b( missing | unknown | refus\w+ | n/?a | skipped )\b
    | \b( lost\ to | withdr\w+ | drop(ped)?\ ?out )\b
    | \bdo(n.t|\ not)\ know
    """,
    re.IGNORECASE | re.VERBOSE,
)
# Codes are taken from the top of a field's range: 9, 98, 99.9, 777.
_HIGH_DIGITS = re.compile(r"9[789.]*|77+|88+")


def check(
    scores: dict[str, pd.Series], meanings: dict[str, dict[Cell, str]], options: Options
) -> None:
    """Warn once, for all the ``scores``, which are the variables that keep their numbers.

    ``meanings`` has, for each variable, the label of each of its codes.
    """
    found: dict[str, list[float]] = {}
    for name, values in scores.items():
        if meanings[name] and values.dtype.kind in "if" and name != options.index_name:
            suspects = _suspects(values.dropna(), meanings[name])
            if suspects:
                found[name] = suspects
    if not found:
        return
    name = next(iter(found))  # the first one serves as the example
    code = found[name][0]
    warn(
        f"The file labels {code:g} as {meanings[name][code]!r} in {listing(found)}, but does not "
        "declare it missing, so it was read as a measurement. If it is none, pass "
        f"{codes.also_missing(found, options)}."
    )


def _suspects(values: pd.Series, meanings: dict[Cell, str]) -> list[float]:
    """The labelled codes in use that are not points on the scale."""
    labelled = [code for code in meanings if isinstance(code, int | float)]
    unlabelled = values[~values.isin(labelled)]
    used = set(values.tolist())
    suspects = []
    for code in labelled:
        if code not in used:
            continue
        is_outside = not unlabelled.empty and _is_off_the_scale(code, labelled, unlabelled)
        if is_outside or _MEANS_MISSING.search(meanings[code]):
            suspects.append(int(code) if code == int(code) else code)
    return suspects


def _is_off_the_scale(code: float, labelled: list[float], unlabelled: pd.Series) -> bool:
    """A code beyond the other values, which is not one of a scale's labelled points.

    ::

        0 "none", 10 "worst"        70 "nicht erhoben", beside scores from 0 to 53
    """
    low, high = unlabelled.min(), unlabelled.max()
    starts_a_scale = code in (0, 1)
    if low <= code <= high or starts_a_scale or _are_evenly_spaced(labelled):
        return False
    is_on_a_symmetric_scale = -code in labelled and abs(code) < 9  # as in -1 to 1
    if _looks_like_a_code(code, low) and not is_on_a_symmetric_scale:
        return True

    # The next value toward the middle of the scale, whether it is used or only labelled.
    if code < low:
        neighbour = min(x for x in [low, *labelled] if x > code)
    else:
        neighbour = max(x for x in [high, *labelled] if x < code)
    both_ends_are_labelled = min(labelled) < low and max(labelled) > high
    is_an_end = both_ends_are_labelled and neighbour in (low, high)
    return not is_an_end and abs(code - neighbour) > 1


def _looks_like_a_code(code: float, lowest_value: float) -> bool:
    """A negative number among values that have no sign, or one such as 99."""
    return code < 0 <= lowest_value or bool(_HIGH_DIGITS.fullmatch(label(abs(code))))


def _are_evenly_spaced(labelled: list[float]) -> bool:
    """Three or more anchors, such as 0, 5 and 10."""
    return len(labelled) > 2 and len(set(np.diff(labelled))) == 1
