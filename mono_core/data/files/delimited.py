"""The rows of a text file: its encoding, then its separator."""

import codecs
import csv
import io
import re
from pathlib import Path

from tqdm import tqdm

from ...errors import DataError, warn
from .grid import TIDY, Rows, numbered

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
# The comma comes last, since it may be the decimal mark of a file that uses another.
_SEPARATORS = "\t;|,"


def read(path: Path, encoding: str | None, separator: str | None) -> tuple[Rows, str]:
    """The rows that are not empty, and the separator."""
    return _split(_decode(path, encoding).translate(TIDY), separator)


def _decode(path: Path, encoding: str | None) -> str:
    raw = path.read_bytes()
    known = encoding or next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if not known and raw[:400].count(0) > len(raw[:400]) / 4:
        known = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        if known:
            raise DataError(
                f"{path.name} is not {known} text: byte {error.start:,} does not fit. "
                "Pass its `encoding`, or save it as UTF-8."
            ) from None
        text = "\0" if b"\0" in raw else _guess_code_page(path, raw)
    if "\0" in text:
        raise DataError(f"{path.name} is not text: it holds NUL bytes. Save it as CSV or .xlsx.")
    return text


def _guess_code_page(path: Path, raw: bytes) -> str:
    """Western text is read, with a warning. On a few labels, other guesses are often wrong."""
    # Digits say nothing about an encoding, so look only at the words.
    words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][@-z\x80-\xff]*", raw)))
    western = words.decode("cp1252", errors="replace")
    if not re.search("\ufffd|[^\x00-\x7f]{3}|Ã[\xa0-\xbf]", western):
        warn(
            f"{path.name} is not UTF-8, and was read as cp1252, which gives {western[:60]!r}. "
            "If that is wrong, or to silence this, pass `encoding`."
        )
        return raw.decode("cp1252")
    from charset_normalizer import from_bytes

    matches = from_bytes(words, cp_isolation=_CODE_PAGES)
    guesses = {match.encoding: str(match)[:20] for match in list(matches)[:4]}
    hints = "".join(f" As {name} it gives {text!r}." for name, text in guesses.items())
    raise DataError(f"{path.name} is not UTF-8. Pass its `encoding`, or save it as UTF-8.{hints}")


def _split(text: str, separator: str | None) -> tuple[Rows, str]:
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        separator, text = separator or hint[1], text[hint.end() :]
    separator = separator or _find_separator(text[:100_000])
    if len(separator) != 1:
        raise ValueError(f"`separator` must be one character, not {separator!r}.")
    if separator == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    line = 1
    try:
        for row in tqdm(reader, unit="row", unit_scale=True, delay=2, leave=False):
            if reader.line_num > line and any(_swallowed(cell, separator, row) for cell in row):
                raise csv.Error("a quotation mark is never closed")
            rows += numbered(line, [cell.strip() for cell in row])
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(
            f"Line {line} cannot be read: {error}. Check its quotation marks."
        ) from None
    # Runs of spaces cannot show which cell is the empty one.
    if separator == " " and len({len(row) for _, row in rows[1:] if len(row) > 1}) > 1:
        raise DataError(
            "The columns are separated by spaces, and the rows differ in length. Write NA for "
            "each missing value and remove any title, or pass `separator`."
        )
    return rows, separator


def _swallowed(cell: str, separator: str, row: list[str]) -> bool:
    """Whether a cell of several lines holds whole records, and not a wrapped note."""
    later = cell.splitlines()[1:]
    return any(
        line.count(separator) >= max(len(row) - 1, 1) and re.search(r"\d", line) for line in later
    )


def _find_separator(text: str) -> str:
    lines = [line for line in re.sub(r'"[^"]*"', "x", text).splitlines() if line.strip()]
    # A tab beside another separator is only padding, and so are tabs that only end lines.
    lines = [re.sub(r"(?<=[,;])\t|\t(?=[,;]\D)", "", line) for line in lines]
    marks = [mark for mark in _SEPARATORS if any(mark in line.strip() for line in lines)]
    # Decimal commas stand between digits, and are absent from the header.
    worded = [line for line in lines if re.search(r"[^\W\d]{2}|^[^\W\d]", line)]
    if worded and "," not in worded[0] and not re.search(r"\D,|,\D|,$", "\n".join(lines)):
        marks = [mark for mark in marks if mark != ","]
    counts = {mark: sum(mark in line for line in lines) for mark in marks}
    most = max(counts.values(), default=0)
    if most <= len(lines) / 4 and sum(len(line.split()) > 1 for line in lines) > len(lines) / 2:
        return " "
    return next((mark for mark in marks if counts[mark] >= 0.6 * most), "\t")
