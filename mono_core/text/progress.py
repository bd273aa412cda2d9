"""One progress bar at a time, for work that takes more than two seconds."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

_SECONDS_BEFORE_BAR = 2
# The bar that is on show, if there is one.
_showing: "ContextVar[tqdm | None]" = ContextVar("bar", default=None)


def _is_watched() -> bool:
    """Whether stderr is a terminal or a notebook. In a log, a bar would only fill it."""
    if sys.stderr is None:  # as under pythonw
        return False
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")


@contextmanager
def progress(unit: str, total: int | None = None) -> Iterator[Callable[[int], object]]:
    """Gives a function that counts work done. Inside another bar, it only keeps that one alive."""
    outer = _showing.get()
    if outer is not None:
        yield lambda _: outer.update(0)
        return
    if not _is_watched():
        yield lambda _: None
        return
    # With no smoothing, the time left is from the average rate: work is often counted in bursts.
    with tqdm(
        total=total, unit=unit, delay=_SECONDS_BEFORE_BAR, leave=False, miniters=0, smoothing=0
    ) as bar:
        token = _showing.set(bar)
        try:
            yield bar.update
        finally:
            _showing.reset(token)
