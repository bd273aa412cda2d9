"""The package's limits, and the checks on plain numeric arguments."""

from numbers import Real
from typing import Any

from ..errors import DataError

MAX_VARIABLES = 500
MAX_GROUPS = 200
MAX_DRAWS = 10**8
MAX_FILE_BYTES = 10**9
# Within this range no square or ratio of squares can overflow.
MAX_MAGNITUDE = 1e50
DRAWS = 100_000


def check_variables(count: int) -> None:
    if count > MAX_VARIABLES:
        raise DataError(
            f"There are {count:,} variables, and the limit is {MAX_VARIABLES}. Choose "
            "fewer, and check that each row is a subject and each column a visit."
        )


def check_groups(count: int) -> None:
    if count > MAX_GROUPS:
        raise DataError(
            f"There are {count:,} groups, and the limit is {MAX_GROUPS}. Check that "
            "`group` holds the groups and not the subjects, or merge some groups."
        )


def probability(value: Any, name: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"`{name}` must be a number between 0 and 1, not {value!r}.")
    return float(value)


def whole_number(value: Any, name: str, least: int) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or value % 1 != 0 or value < least:
        raise ValueError(f"`{name}` must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_draws(draws: Any) -> int:
    count = whole_number(draws, "draws", 1)
    if count > MAX_DRAWS:
        raise ValueError(f"`draws` is {count:,}, and the limit is {MAX_DRAWS:,}. Use fewer.")
    return count
