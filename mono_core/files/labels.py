"""Columns of labels, and the column that identifies the subjects."""

import re

import numpy as np
import pandas as pd

from ..core.limits import MAX_GROUPS
from ..data.groups import lookalikes
from ..errors import DataError, warn
from ..text.messages import listing
from .cell_values import BLANK, EMPTY, WORD, label
from .options import Options
from .sheet import Column

_SPREADSHEET_ERROR = re.compile(r"#N/A|#NAME\?|#(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!")
# A whole column at once, with one number to a line.
_WHOLE_NUMBERS = re.compile(
    r"""
    (?:
        (?: 0 | -? [1-9] [0-9]{0,17} )      # with no leading zero, and short enough for 64 bits
        (?: \.0+ )?                         # a spreadsheet may add ".0"
        \n
    )++
    """,
    re.VERBOSE,
)


def as_labels(column: Column, codes: set[str], among_numbers: bool = False) -> pd.Series:
    """The column as text. Among labels NA is not missing, since it may be the name of a group.

    Among numbers it is; and there ``#DIV/0!`` is kept, to show why the column is text.
    """
    texts: list[str | None] = []
    for text, kind in zip(map(label, column.cells), column.kinds.tolist(), strict=True):
        is_marked = kind == BLANK if among_numbers else is_error(text)
        texts.append(None if kind == EMPTY or is_marked or text in codes else text)
    notice_lookalikes(column.name, texts)
    return pd.Series(texts).take(column.places).reset_index(drop=True)


def is_error(cell: object) -> bool:
    """Whether a spreadsheet wrote this for a formula that failed."""
    return _SPREADSHEET_ERROR.fullmatch(str(cell)) is not None


def notice_lookalikes(name: str, texts: list[str | None]) -> None:
    """``TAU`` and ``tau`` in one column are probably one label, typed in two ways."""
    distinct = dict.fromkeys(filter(None, texts))
    twins = lookalikes(distinct)
    # Among hundreds of titles or addresses, such a pair is no group's label and does no harm.
    is_free_text = len(distinct) > MAX_GROUPS and any(" " in text for text in twins)
    if twins and not is_free_text:
        warn(
            f"In column {name!r}, the labels {listing(twins)} differ only in case or spaces. If "
            "they are one, mend them with .str.lower() or .replace()."
        )


def identifiers(column: Column, options: Options) -> pd.Series:
    """Whole numbers if they all are, and otherwise text, so that 007 stays 007."""
    texts = column.cells
    if WORD in column.kinds or not column.numbers_are_digits:  # digits are labels already
        texts = np.array(list(map(label, texts)), dtype=object)
    is_absent = (column.kinds == EMPTY) | (texts == "#N/A")
    if is_absent.any():
        lines = column.lines[is_absent[column.places]].tolist()
        raise DataError(
            f"Line {lines[0]} has no {column.name!r}. For a summary or a header's second row, "
            f"pass {options.also_skipping(lines)}; or leave out `index`."
        )

    one_to_a_line = "\n".join(texts.tolist()) + "\n"
    if _WHOLE_NUMBERS.fullmatch(one_to_a_line):
        if "." in one_to_a_line:
            texts = np.array([text.partition(".")[0] for text in texts], dtype=object)
        values = pd.Series(texts.astype(np.int64)[column.places])
    else:
        values = pd.Series(texts[column.places].tolist())
    if not pd.Index(values).is_unique:
        repeated = texts[column.places[values.duplicated().argmax()]]
        raise DataError(
            f"{column.name!r} is {repeated!r} in several rows. Skip the copies; or, if each row "
            "is a visit, leave out `index` and use mc.to_wide."
        )
    return values
