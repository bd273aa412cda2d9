"""A file as numbered rows of cells: trimmed text, or the numbers of a workbook."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ...core.limits import MAX_FILE_BYTES
from ...errors import DataError, listing, warn

Cell = str | int | float
Rows = list[tuple[int, list[Cell]]]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The comma comes last, since it may be the decimal mark of a file that uses another.
_SEPARATORS = "\t;|,"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


def read(
    path: Path, sheet: str | int | None, encoding: str | None, separator: str | None
) -> tuple[Rows, str | None]:
    """The rows that are not empty, and the separator if the file is text."""
    _check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PK\x03\x04":
        return _workbook(path, sheet), None
    if start == b"\xd0\xcf\x11\xe0" or start[:2] == b"\x1f\x8b":
        raise DataError(
            f"{path.name} is an old .xls workbook, is protected by a password, or is "
            "compressed. Save it as a plain .xlsx or CSV file."
        )
    if sheet is not None:
        raise DataError(f"{path.name} is a text file, which has no sheets. Leave out `sheet`.")
    return _delimited(_decode(path, encoding).translate(_INVISIBLE), separator)


def _check_size(path: Path, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise DataError(
            f"{path.name} holds {size:,} bytes unpacked, and the limit is 1 GB. Export only "
            "the columns that you need, or read it with pandas."
        )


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
        raise DataError(f"{path.name} is not text or a workbook. Save it as CSV or .xlsx.")
    return text


def _guess_code_page(path: Path, raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # Digits say nothing about an encoding, so show the detector only the words.
    words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z]*[\x80-\xff][@-z\x80-\xff]*", raw)))
    western = words.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not re.search(r"[^\x00-\x7f]{3}", western):
        guess = "cp1252"
    else:
        match = from_bytes(words).best()
        guess = match.encoding if match else "latin-1"
    try:
        text, sample = raw.decode(guess), words.decode(guess)[:60]
    except UnicodeDecodeError:
        raise DataError(f"{path.name} is not UTF-8. Pass its `encoding`.") from None
    warn(
        f"{path.name} is not UTF-8, and was read as {guess}, which gives {sample!r}. "
        "If that is wrong, or to silence this, pass `encoding`."
    )
    return text


def _delimited(text: str, separator: str | None) -> tuple[Rows, str]:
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
            rows += _numbered(line, [cell.strip() for cell in row])
            line = reader.line_num + 1
    except csv.Error as error:
        raise DataError(
            f"Line {line} cannot be read: {error}. Check its quotation marks."
        ) from None
    # Runs of spaces cannot show which cell is the empty one.
    if separator == " " and len({len(row) for _, row in rows if len(row) > 1}) > 1:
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
    # A tab beside another separator, or at the end of a line, is only padding.
    padded = [re.sub(r"(?<=[,;])\t|\t(?=[,;]\D)", "", line) for line in lines]
    counts = {mark: sum(mark in line.strip() for line in padded) for mark in _SEPARATORS}
    most = max(counts.values())
    if most <= len(lines) / 4 and sum(len(line.split()) > 1 for line in lines) > len(lines) / 2:
        return " "
    mark = next(mark for mark in _SEPARATORS if counts[mark] >= 0.6 * most)
    # One column of decimal commas has a comma in every line but the header.
    lone = all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in lines[1:])
    return ";" if mark == "," and lone and "," not in lines[0] else mark


def _numbered(line: int, row: list[Cell]) -> Rows:
    while row and row[-1] == "":
        row.pop()
    return [(line, row)] if row else []


def _workbook(path: Path, sheet: str | int | None) -> Rows:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            _check_size(path, sum(member.file_size for member in archive.infolist()))
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, not values
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            name = _choose_sheet(book.worksheets, sheet)
            formulas = openpyxl.load_workbook(file, read_only=True)[name]
            rows = _sheet_rows(book[name], formulas)
    except DataError:
        raise
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError) as error:
        raise DataError(
            f"{path.name} is not a readable .xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None
    return rows


def _choose_sheet(sheets: Sequence[Any], wanted: str | int | None) -> str:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs record a wrong size
    titles = [str(sheet.title) for sheet in sheets]
    if wanted is None:
        filled = [str(sheet.title) for sheet in sheets if any(map(_filled, sheet.values))]
        if len(filled) > 1:
            raise DataError(f"The sheets {listing(filled)} all hold data. Choose with `sheet`.")
        return (filled or titles)[0]
    if isinstance(wanted, int) and 0 <= wanted < len(titles):
        return titles[wanted]
    if wanted not in titles:
        raise DataError(f"There is no sheet {wanted!r}. Set `sheet` to one of {listing(titles)}.")
    return str(wanted)


def _filled(row: Iterable[Any]) -> bool:
    return any(value is not None for value in row)


def _sheet_rows(sheet: Any, formulas: Any) -> Rows:
    formulas.reset_dimensions()
    rows: Rows = []
    both = zip(sheet.rows, formulas.rows, strict=True)
    for line, (row, written) in enumerate(tqdm(both, unit="row", delay=2, leave=False), 1):
        for cell, source in zip(row, written, strict=True):
            # A formula that gave "" is stored as text; one never calculated is not.
            if cell.value is None and source.data_type == "f" and cell.data_type == "n":
                raise DataError(
                    f"The formula in cell {source.coordinate} has no stored value. Open the "
                    "workbook in a spreadsheet program and save it again."
                )
        rows += _numbered(line, [_cell(cell.value) for cell in row])
    return rows


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return value
    text = "" if value is None else str(value).translate(_INVISIBLE).strip()
    return text.removesuffix(" 00:00:00")
