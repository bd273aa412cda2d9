"""One whole table of a SAS transport file.

pyreadstat would read any others as rows of the first, and part of a file as if it were all.
"""

import re

from ..errors import DataError

# The file is made of records of this length: three about itself, and then each table's.
_RECORD = 80
_TABLE_START = re.compile(rb"HEADER RECORD\*{7}(MEMBER |MEMBV8 ) HEADER RECORD!{7}")
# A table's name is in its third record, after "SAS" padded to 8 bytes.
_NAME_STARTS = 2 * _RECORD + 8
_ROWS_START = re.compile(rb"HEADER RECORD\*{7}OBS(V8|  )   HEADER RECORD!{7}(?P<count> +\d+)?")


def one_table(content: bytes, sheet: str | int | None) -> bytes:
    """A file that holds only that table, which is given by its name or its place from 0."""
    starts = [x.start() for x in _TABLE_START.finditer(content) if x.start() % _RECORD == 0]
    if len(starts) < 2:
        return content
    tables = [content[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True)]
    names = [_name(table) for table in tables]
    for place, name in enumerate(names):
        if sheet == place or str(sheet).upper() == name.upper():
            return content[: starts[0]] + tables[place]
    raise DataError(f"The file holds the tables {names}. Choose one of them with `sheet`.")


def require_whole_rows(content: bytes, row_length: int) -> None:
    """The rows run on from one record to the next, and only padding may follow the last."""
    header = _ROWS_START.search(content)
    if header is None or not row_length:
        return
    n_rows, left_over = divmod(len(content) - header.start() - _RECORD, row_length)
    n_declared = int(header["count"] or 0)  # only version 8 gives it
    ends_in_a_row = left_over >= _RECORD or content[len(content) - left_over :].strip(b" \0")
    if len(content) % _RECORD or n_rows < n_declared or ends_in_a_row:
        raise DataError("The SAS transport file is cut short or damaged. Copy or export it again.")


def _name(table: bytes) -> str:
    length = 32 if b"MEMBV8" in table[:_RECORD] else 8  # version 8 has longer names than 5
    return table[_NAME_STARTS : _NAME_STARTS + length].decode("latin-1").strip(" \0")
