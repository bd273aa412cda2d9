"""The rows of one sheet of a workbook, by openpyxl for .xlsx and by calamine for the others."""

import io
import re
import warnings
from datetime import date, datetime
from typing import Any
from zipfile import ZipFile

import numpy as np

from ..core.limits import MAX_FILE_BYTES
from ..errors import DataError
from ..text.progress import progress
from .cell_values import Cell, is_number
from .sheet import Rows, Sheet
from .source import refusing_damage, require_size

_SAVE_AGAIN = (
    "Save it again as .xlsx or CSV, with no password, and with no stray cell far from the table. "
    "If it is a zip archive, unpack it."
)
_RECALCULATE = "Recalculate the workbook in a spreadsheet program, and save it."
# An .ods file may store an error such as #N/A as the number 0, which is what calamine gives.
_ERROR_STORED_AS_ZERO = re.compile(rb'value="0"[^>]*><text:p>(#[^#<]|Err:)')


def read_workbook(content: bytes, sheet: str | int | None, skip_rows: set[int]) -> Sheet:
    """The cells of the sheet. With no ``sheet``, the one that has numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with refusing_damage("workbook", _SAVE_AGAIN):
        is_xlsx = "xl/workbook.xml" in _checked_members(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [x.name for x in book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet]
        name = names[0]
        rows: Rows = {}
        for candidate in _wanted(names, sheet):
            if is_xlsx:
                found = _by_openpyxl(content, candidate, skip_rows)
            else:
                found = _by_calamine(book.get_sheet_by_name(candidate))
            if _has_numbers(found) and _has_numbers(rows):
                raise DataError(f"Several of the sheets {names} hold data. Choose with `sheet`.")
            if _has_numbers(found) or not rows:
                name, rows = candidate, found
        # openpyxl lists merged cells only if it holds every cell of every sheet in memory.
        _fill_merged_cells(rows, book.get_sheet_by_name(name).merged_cell_ranges or [])
    grid = np.array(list(rows.values()), dtype=object)
    return Sheet(grid, np.array(list(rows)), np.array(list(map(len, rows.values()))))


def _checked_members(content: bytes) -> list[str]:
    """The names of the files inside a workbook that is a zip archive, as .xlsx and .ods are."""
    if not content.startswith(b"PK"):
        return []
    archive = ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
        raise DataError(
            f"Unpacked, a workbook's limit is {MAX_FILE_BYTES // 10**6} MB. Save it as CSV."
        )
    members = archive.namelist()
    if "content.xml" in members and _ERROR_STORED_AS_ZERO.search(archive.read("content.xml")):
        raise DataError("A formula's error, such as #N/A, is stored as 0. Save the sheet as CSV.")
    return members


def _wanted(names: list[str], sheet: str | int | None) -> list[str]:
    if sheet is None:
        return names
    matches = [name for place, name in enumerate(names) if sheet in (place, name)]
    if not matches:
        raise DataError(f"There is no sheet {sheet!r}. Set `sheet` to one of {names}.")
    return matches


def _has_numbers(rows: Rows) -> bool:
    """A page of notes has none."""
    return any(is_number(cell) for cells in rows.values() for cell in cells)


def _by_calamine(sheet: Any) -> Rows:
    require_size(sheet.total_height + 1, sheet.total_width + 1)
    rows = enumerate(sheet.to_python(skip_empty_area=False), 1)
    return {line: list(map(_as_cell, row)) for line, row in rows if row.count("") < len(row)}


def _by_openpyxl(content: bytes, name: str, skip_rows: set[int]) -> Rows:
    """openpyxl shows a formula or its stored value, so a sheet with formulas is read twice."""
    cells = _xlsx_cells(content, name, stored_values=False)
    formulas = {
        place: cell.coordinate
        for place, cell in cells.items()
        if cell.data_type == "f" and cell.row not in skip_rows
    }
    if formulas:
        cells = _xlsx_cells(content, name, stored_values=True)
        _require_calculated({where: cells.get(place) for place, where in formulas.items()})

    height = max((line for line, _ in cells), default=0)
    width = max((column for _, column in cells), default=0)
    require_size(height, width)
    rows: Rows = {}
    for (line, column), cell in cells.items():
        if cell.value not in (None, ""):
            if line not in rows:
                rows[line] = [""] * width
            rows[line][column - 1] = _as_cell(cell.value)
    return rows


def _xlsx_cells(content: bytes, name: str, stored_values: bool) -> dict[tuple[int, int], Any]:
    """The cells that hold something, if only a formula's empty text, by their line and column."""
    from openpyxl import load_workbook

    cells: dict[tuple[int, int], Any] = {}
    # openpyxl warns of each feature that it would lose if it saved the workbook.
    with warnings.catch_warnings(action="ignore"), progress("line") as advance:
        sheet = load_workbook(io.BytesIO(content), read_only=True, data_only=stored_values)[name]
        sheet.reset_dimensions()  # since some programs state them wrongly
        for row in sheet.rows:
            for cell in row:
                if cell.value is not None or cell.data_type == "str":
                    cells[cell.row, cell.column] = cell
            advance(1)
    return cells


def _require_calculated(formulas: dict[str, Any]) -> None:
    """A program that cannot calculate stores no value for a formula, or 0 for every one."""
    for where, cell in formulas.items():
        if cell is None:
            raise DataError(f"The formula in {where} has no stored value. {_RECALCULATE}")
    stored = [cell for cell in formulas.values() if cell.value is not None]
    if stored and all(cell.value == 0 and cell.data_type == "n" for cell in stored):
        raise DataError(
            f"Every formula, such as {stored[0].coordinate}, is stored as 0, as if none had been "
            f"calculated. {_RECALCULATE} If they are truly 0, save the sheet as CSV."
        )


def _as_cell(value: object) -> Cell:
    """A number, a date and time, or else text. True becomes text, since it would equal 1."""
    if type(value) is date:
        return datetime(value.year, value.month, value.day)
    if isinstance(value, int | float | datetime) and not isinstance(value, bool):
        return value
    return str(value)


def _fill_merged_cells(rows: Rows, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A merged cell fills its range. But text that is merged sideways is a title, not names."""
    for (top, left), (bottom, right) in ranges:  # counted from 0
        first = rows.get(top + 1, [])
        if left >= len(first):
            continue
        value = first[left]
        stop = left + 1 if isinstance(value, str) else min(right + 1, len(first))
        for line in range(top + 1, bottom + 2):
            if line in rows:
                rows[line][left:stop] = [value] * (stop - left)
