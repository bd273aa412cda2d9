"""The rows of an Excel sheet. openpyxl is imported only when one is read."""

import re
import warnings
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ...errors import DataError, listing
from .grid import TIDY, Cell, Rows, check_size, numbered


def read(path: Path, sheet: str | int | None) -> Rows:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            check_size(path, sum(member.file_size for member in archive.infolist()))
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
        filled = [str(sheet.title) for sheet in sheets if _holds_data(sheet)]
        if len(filled) > 1:
            raise DataError(f"The sheets {listing(filled)} all hold data. Choose with `sheet`.")
        return (filled or titles)[0]
    if isinstance(wanted, int | np.integer) and 0 <= wanted < len(titles):
        return titles[wanted]
    if wanted not in titles:
        raise DataError(f"There is no sheet {wanted!r}. Set `sheet` to one of {listing(titles)}.")
    return str(wanted)


def _holds_data(sheet: Any) -> bool:
    """Whether it has a numeral, as a page of notes does not."""
    values = (value for row in sheet.values for value in row if value is not None)
    return any(re.fullmatch(r"\s*-?[\d.,]+\s*", str(value)) for value in values)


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
        rows += numbered(line, [_cell(cell.value) for cell in row])
    return rows


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return value
    text = "" if value is None else str(value).translate(TIDY).strip()
    return text.removesuffix(" 00:00:00")
