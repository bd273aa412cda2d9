"""What the package raises and warns."""

import os
import sys
import warnings


class DataError(ValueError):
    """The data cannot be analysed, or do not seem to be what was meant.

    The message gives the cause and a remedy.
    """


class NotMonotoneError(DataError):
    """Some row has a gap followed by a value, in every order of the columns.

    `mmrm` and `treatment_effect` accept such data, and `make_monotone` cuts them to fit the others.
    """


class DataWarning(UserWarning):
    """The result is right, but it has a cost or a limit that you should know of.

    Once you have read it, silence it with
    ``warnings.catch_warnings(action="ignore", category=mc.DataWarning)``.
    """


def warn(message: str) -> None:
    """Issue a DataWarning that points at the caller's line, not at ours."""
    package = os.path.dirname(__file__) + os.sep
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    warnings.warn(message, DataWarning, stacklevel=level)
