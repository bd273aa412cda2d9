"""Notice a pile at one value: 0 for missing, or a true floor, which is far from normal too."""

from collections.abc import Hashable

import numpy as np
from scipy.special import pdtrc

from ...core.arrays import Array
from ...errors import warn
from ...text.messages import listing, quote
from .glance import RARE, Glance, count_ties

# A pile has this many times the count of any other value; or, at an end, of the nearest few.
_PILE = 3
_NEAREST = 3
_SLACK = 3  # standard errors

TRUE_FLOOR = (
    "If it is a true floor or ceiling, the rows are far from normal, and p-values can be too small."
)


def check(table: Glance, explained: set[float]) -> set[float]:
    """Warn once for each value at which some columns pile up, and return those values.

    The ``explained`` ones have had a warning already.
    """
    if not (table.in_order[1:] == table.in_order[:-1]).any():  # no two values are equal
        return set()
    piled: dict[float, list[Hashable]] = {}
    for name in table.names:
        value = _pile(table.column(name))
        if value is not None and value not in explained:
            piled.setdefault(value, []).append(name)
    for value, names in piled.items():
        counts = {name: np.count_nonzero(table.columns[name] == value) for name in names}
        worst = max(names, key=counts.__getitem__)
        total = np.count_nonzero(~np.isnan(table.columns[worst]))
        others = [name for name in names if name != worst]
        also = f", and it piles up in {listing(others, 3)} too" if others else ""
        warn(
            f"Column {quote(worst)} holds {value:g} in {counts[worst]:,} of its {total:,} rows"
            f"{also}. If it was filled in for missing values, make those NaN. {TRUE_FLOOR}"
        )
    return set(piled)


def _pile(values: Array) -> float | None:
    """The commonest value, if it is far commoner than the others."""
    ties = count_ties(values)
    if len(ties.values) < 2:  # a constant column is refused later, for what it is
        return None
    top = int(ties.counts.argmax())
    rivals = np.delete(ties.counts, top)
    if top == 0:
        rivals = rivals[:_NEAREST]
    elif top == len(rivals):
        rivals = rivals[-_NEAREST:]
    most, rival = ties.counts[top], rivals.max()
    # The count is judged as a Poisson one. The rival's own may have been low by chance.
    is_rare = pdtrc(most - 1, rival + _SLACK * np.sqrt(rival - 1)) < RARE
    return float(ties.values[top]) if is_rare and most >= _PILE * rival else None
