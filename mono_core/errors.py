"""What the package raises and warns."""

import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any


class DataError(ValueError):
    """The data cannot be analysed. The message gives the cause and a remedy.

    Examples
    --------
    >>> try:
    ...     mc.mle(mc.datasets.load("iris"))
    ... except mc.DataError as error:
    ...     print(str(error).split(".")[0])
    Column 'group' is not numeric: row 1 holds 'setosa'
    """


class NotMonotoneError(DataError):
    """Some row has a gap followed by a value, in every order of the columns.

    Examples
    --------
    >>> try:
    ...     mc.pattern(mc.datasets.load("opt"), "group")
    ... except mc.NotMonotoneError as error:
    ...     print(str(error).split(":")[0])
    The data are not monotone
    """


class DataWarning(UserWarning):
    """The call went ahead, but changed or guessed something that you should check.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     trial = mc.make_monotone(mc.datasets.load("opt"))
    >>> caught[0].category is mc.DataWarning
    True
    """


def warn(message: str) -> None:
    """Issue a DataWarning that points at the caller's line, not at ours."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, DataWarning, stacklevel=level)


def quote(label: Any) -> str:
    """A label as a user would type it: 3, not np.int64(3)."""
    if isinstance(label, tuple):
        return f"({', '.join(map(quote, label))})"
    return repr(label.item() if hasattr(label, "item") else label)


def listing(labels: Iterable[Any], most: int = 6) -> str:
    """The first few labels, for a message."""
    labels = list(labels)
    shown = ", ".join(quote(label) for label in labels[:most])
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most:,} more"
