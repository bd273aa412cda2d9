"""Notice an order of the visits that goes against their labels."""

from collections.abc import Hashable, Mapping
from itertools import pairwise

from ...errors import warn
from ...text.messages import listing, quote
from .. import visits


def check_stated(names: list[Hashable]) -> None:
    """The order in ``columns`` is obeyed, though it may be a slip."""
    if reversal := visits.first_reversal(names):
        settled = visits.time_order(names)
        remedy = f"columns=[{', '.join(map(quote, settled))}]" if settled else "them in time order"
        warn(
            f"The visits are taken in the order of `columns`, {listing(names, 12)}, but by their "
            f"labels {quote(reversal[1])} comes before {quote(reversal[0])}. If it does, pass "
            f"{remedy}."
        )


def check_unsettled(names: list[Hashable]) -> None:
    """The labels do not settle the order, so the table's stands. But part of it may be wrong."""
    if reversal := visits.first_reversal(names):
        warn(
            f"The visits are taken in the table's order, {listing(names, 12)}, but by their "
            f"labels {quote(reversal[1])} comes before {quote(reversal[0])}. Name them in time "
            "order with `columns=`."
        )


def check_pattern(names: list[Hashable], seen: Mapping[Hashable, int]) -> None:
    """Monotone data are taken from most to least ``seen``, which should be the order of time."""
    for earlier, later in pairwise(visits.time_order(visits.family(names)) or []):
        if seen[earlier] < seen[later]:
            warn(
                f"Some subjects have {quote(later)} but not {quote(earlier)}, so the data are "
                f"monotone only with {quote(earlier)} taken as the later of the two, against "
                "their labels. To keep the order of time, use mc.mmrm, or cut each row at its "
                "first gap with mc.make_monotone."
            )
            return
