"""Read a table as people save it: a grid of cells, then its header, then its numbers."""

import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.limits import whole_number
from ...errors import DataError, listing, warn
from ..groups import lookalikes
from ..tables import select
from . import cells, delimited, grid, layout, workbook


def read_table(
    path: str | os.PathLike[str],
    *,
    index: Hashable | None = None,
    missing: Any = (),
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    text: Iterable[str] | str = (),
) -> pd.DataFrame:
    """Read a CSV, TSV or Excel (.xlsx) file.

    It finds the encoding, the separator, the decimal mark and the header, skips titles and
    empty rows and columns, and trims stray spaces. Among numbers, an empty cell, NA, N/A,
    #N/A, NaN, NULL, "." and "*" are missing. Among labels only an empty cell is, so a group
    called NA stays a group. What is ambiguous is refused or warned of, naming the argument
    that settles it.

    Parameters
    ----------
    path : str or Path
    index : column name, optional
        The column that identifies the subjects.
    missing : value or list
        Further codes for a missing value, such as -99.
    sheet : str or int, optional
        The worksheet's name, or its position from 0. Needed if several hold data.
    decimal : {".", ","}, optional
        The decimal mark. The other one may then separate thousands.
    encoding, separator : str, optional
    header_row : int, optional
        The header's line, counted from 1 as an editor does; 0 if there is no header.
    text : list, optional
        Columns to keep as labels though they hold numbers, such as doses 10, 20 and "none".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "pilot.csv")
    ...     _ = path.write_text("Pilot study\\n\\nid;arm;week2\\n1;NA;3,5\\n2;EU;-99\\n")
    ...     mc.read_table(path, index="id", missing=-99).to_dict("list")
    {'arm': ['NA', 'EU'], 'week2': [3.5, nan]}
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"`decimal` must be '.' or ',', not {decimal!r}.")
    if header_row is not None:
        header_row = whole_number(header_row, "header_row", 0)
    rows, separator = _read_rows(Path(path).expanduser(), sheet, encoding, separator)
    lines, columns = layout.find_table(rows, header_row)

    codes = cells.Codes(missing)
    labels = select(list(columns), text, "text")
    subjects = [] if index is None else select(list(columns), [index], "index")
    others = {name: column for name, column in columns.items() if name not in labels + subjects}
    numeric = {
        name: column
        for name, column in others.items()
        if cells.is_numeric(name, column, lines, codes)
    }
    decimal = decimal or cells.find_decimal(numeric, lines, separator, codes)

    table: dict[Hashable, Any] = {}
    for name, column in columns.items():
        if name in numeric:
            table[name] = cells.to_numbers(name, column, lines, decimal, codes)
        elif name in subjects:
            table[name] = cells.to_subjects(name, column, lines)
        else:
            table[name] = cells.to_labels(column, codes)
            if twins := lookalikes(dict.fromkeys(filter(None, table[name]))):
                warn(
                    f"In column {name!r}, the labels {listing(twins)} differ only in case or "
                    "spaces. If they are one, mend them with .str.lower() or .replace()."
                )
    frame = pd.DataFrame(table)
    return frame if index is None else frame.set_index(index)


def _read_rows(
    path: Path, sheet: str | int | None, encoding: str | None, separator: str | None
) -> tuple[grid.Rows, str | None]:
    """The rows that are not empty, and the separator if the file is text."""
    grid.check_size(path, path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"PK\x03\x04":
        return workbook.read(path, sheet), None
    if start == b"\xd0\xcf\x11\xe0" or start[:2] == b"\x1f\x8b":
        raise DataError(
            f"{path.name} is an old .xls workbook, is protected by a password, or is "
            "compressed. Save it as a plain .xlsx or CSV file."
        )
    if sheet is not None:
        raise DataError(f"{path.name} is a text file, which has no sheets. Leave out `sheet`.")
    return delimited.read(path, encoding, separator)
