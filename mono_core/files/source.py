"""A file's content: its format, its text if it is text, and the limits on its size."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO

from ..core.limits import MAX_FILE_BYTES, MAX_FILE_CELLS, MAX_FILE_COLUMNS, MAX_FILE_ROWS
from ..errors import DataError, warn

Source = str | PathLike[str] | IO[bytes] | IO[str]

_SIGNATURES = re.compile(
    rb"""
      (?P<workbook> PK\x03\x04 | \xd0\xcf\x11\xe0 )  # zipped, as .xlsx and .ods are; or .xls
    | (?P<sav>      \$FL[23] )                       # SPSS, plain or compressed
    | (?P<dta>      <stata_dta> | [h-s].\x01\0 )     # Stata, new or old
    | (?P<xport>    HEADER\ RECORD\*{7} )            # SAS transport
    | (?P<sas7bdat> \0{12}\xc2\xea\x81\x60 )
    """,
    re.VERBOSE,
)
_PORTABLE = b"SPSS PORT FILE"  # which would pass for text
_UNICODE = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
# Western, Cyrillic, Japanese and Chinese. With more, a short table is more often misjudged.
_LEGACY = ["cp1252", "cp1251", "cp932", "gb18030"]


def load(path: Source) -> str | bytes:
    """Everything in a file. It is text only if the caller opened it as text."""
    if not hasattr(path, "read"):
        with Path(path).expanduser().open("rb") as file:
            return load(file)
    try:
        content = path.read(MAX_FILE_BYTES + 1)
    except UnicodeError as error:
        raise DataError(
            f"The open file cannot be decoded ({error}). Pass its path, or open it with mode 'rb'."
        ) from None
    if len(content) > MAX_FILE_BYTES:
        raise DataError(f"A file's limit is {MAX_FILE_BYTES // 10**6} MB. Read it with pandas.")
    return content


def format_of(content: bytes) -> str:
    """One of the names in `_SIGNATURES`, or "text"."""
    if _PORTABLE in content[:500]:
        raise DataError("This is an SPSS portable file (.por). Save it as .sav.")
    match = _SIGNATURES.match(content)
    return str(match.lastgroup) if match else "text"


def decode(content: bytes, encoding: str | None) -> str:
    """The text of a file."""
    try:
        return content.decode(encoding or _guess_encoding(content))
    except UnicodeError as error:
        raise DataError(f"The file cannot be decoded ({error}). Pass its `encoding`.") from None


def _guess_encoding(content: bytes) -> str:
    """A wrong guess at a legacy encoding misspells a label, and changes no number."""
    import chardet

    guess = chardet.detect(
        content.replace(b"\x1a", b" "),  # exports write this for a lost character, even in text
        max_bytes=MAX_FILE_BYTES,
        include_encodings=_UNICODE + _LEGACY,
        compat_names=False,
    )["encoding"]
    if guess is None:
        raise DataError("The file is not text, nor a known format. Unpack it, or save it as CSV.")
    if guess in _LEGACY:
        warn(f"The file was read as {guess}. If its labels are misspelled, pass its `encoding`.")
    return guess


def require_size(n_rows: int, n_columns: int) -> None:
    """Refuse a table that might not fit in 8 GB."""
    if (
        n_rows > MAX_FILE_ROWS
        or n_columns > MAX_FILE_COLUMNS
        or n_rows * n_columns > MAX_FILE_CELLS
    ):
        raise DataError(
            f"The file reaches line {n_rows:,} and column {n_columns:,}, and the limit is "
            f"{MAX_FILE_ROWS:,} lines, {MAX_FILE_COLUMNS:,} columns and {MAX_FILE_CELLS:,} cells. "
            "If a stray cell lies far from the table, delete it. Read a larger table with pandas."
        )


@contextmanager
def refusing_damage(what: str, remedy: str) -> Iterator[None]:
    """A library's complaint becomes a DataError. Each has many kinds, even Rust's panics."""
    try:
        yield
    except (DataError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise DataError(f"The file is not a readable {what} ({error}). {remedy}") from error
