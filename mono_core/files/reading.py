"""`read_table`, and its path for each kind of file."""

import codecs
import string
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from ..core.validation import require_switches, whole_number
from ..errors import DataError
from .columns import as_table
from .delimited import read_text
from .header import Start, find_start
from .options import Code, Missing, Options, as_list
from .records import as_columns
from .sheet import Sheet
from .source import Source, decode, format_of, load
from .statistical import read_statistical
from .workbooks import read_workbook

_SEPARATORS = set(string.punctuation + " \t") - {'"'}


def read_table(
    path: Source,
    *,
    index: str | None = None,
    missing: Missing = (),
    skip_rows: Iterable[int] | int = (),
    labels: bool = True,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    text: Iterable[str] | str = (),
) -> pd.DataFrame:
    """Read a text file, a workbook, or an SPSS, Stata or SAS file, as people save them.

    The format is told from the content. In text and workbooks, so are the separator, the decimal
    mark and the header. With no header, the columns are named column1, column2 and so on. A file
    that is ambiguous is refused, and a column that is in doubt is kept as text, with a warning.
    No value is judged here: it is an analysis that refuses a row of totals, or a code such as 999.
    The book's page "Reading files" has the rules.

    Args:
        path: A path, or a file that is open for reading.
        index: The column that identifies the subjects. It may have no gaps and no repeats.
        missing: A code for a missing value, a list of codes, or a dict of either by column.
            Among numbers, an empty cell and marks such as ``NA`` and ``.`` are always missing.
        skip_rows: Lines to leave out, counted from 1 as an editor or a spreadsheet does. Unlike
            in pandas, ``3`` means the third line alone. In an SPSS, Stata or SAS file, the names
            count as line 1.
        labels: In an SPSS, Stata or SAS file, whether a variable whose values all have labels
            becomes a categorical of those labels. If False, it keeps its codes.
        sheet: A worksheet, or a table in a SAS transport file: its name, or its place from 0.
        decimal: The decimal mark, "." or ",". The other one may then separate thousands.
        encoding: The text's encoding, by any name that Python knows, such as "cp1251".
        separator: The character between the cells of a text file.
        header_row: The line that holds the names, counted from 1; or 0 if there is none.
        text: Columns to keep as labels, though they hold numbers.

    Returns:
        The table. Each column holds numbers, booleans, dates, durations, text or categories.

    Raises:
        DataError: If the file is damaged, protected, over 100 MB or in another format, if its
            header or the column of some cell is not clear, if its formulas were never calculated,
            or if an argument does not fit it.
        ValueError: If an argument has a value that it cannot take.

    Warns:
        DataWarning: If a column was kept as text, a repeated name was numbered, a footnote was
            left out, or the encoding was guessed.

    Example:
        >>> import io
        >>> file = io.StringIO("arm;week2\\nNA;3,5\\nEU;-99")
        >>> mc.read_table(file, missing=-99).to_dict("list")
        {'arm': ['NA', 'EU'], 'week2': [3.5, nan]}
    """
    require_switches(labels=labels)
    if decimal not in (None, ".", ","):
        raise ValueError(f"`decimal` must be '.' or ',', not {decimal!r}.")
    if separator is not None and separator not in _SEPARATORS:
        raise ValueError(f"`separator` must be one ASCII mark, such as ';', not {separator!r}.")
    if encoding is not None:
        encoding = _standard_name(encoding)
    if header_row is not None:
        header_row = whole_number(header_row, "header_row", 0)
    skipped = {whole_number(line, "skip_rows", 1) for line in as_list(skip_rows)}
    options = Options(index, as_list(text), _as_lists(missing), skipped, decimal)

    content = load(path)
    kind = "text" if isinstance(content, str) else format_of(content)
    if isinstance(content, str) or kind == "text":
        if sheet is not None:
            raise DataError("This is a text file, which has no sheets. Leave out `sheet`.")
        decoded = content if isinstance(content, str) else decode(content, encoding)
        cells, separator = read_text(decoded, separator, skipped)
        table = _from_cells(cells, header_row, separator, options)
    elif kind == "workbook":
        table = _from_cells(read_workbook(content, sheet, skipped), header_row, None, options)
    else:
        table = read_statistical(content, kind, sheet, encoding, labels, options)
    return table if index is None else table.set_index(index)


def _standard_name(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None


def _as_lists(missing: Missing) -> list[Code] | dict[str, list[Code]]:
    if isinstance(missing, Mapping):
        return {name: as_list(codes) for name, codes in missing.items()}
    return as_list(missing)


def _from_cells(
    sheet: Sheet, header_row: int | None, separator: str | None, options: Options
) -> pd.DataFrame:
    """The table in some rows of cells. A workbook has no ``separator``."""
    is_spaced = separator == " "
    if options.skip_rows:
        sheet = sheet.take(~np.isin(sheet.lines, list(options.skip_rows)))
    if not len(sheet.lines):
        raise DataError("The file is empty. Check how it was exported, and `skip_rows`.")
    if header_row is None:
        start = find_start(sheet, is_spaced, options)
    elif header_row == 0:
        start = Start(int(sheet.lines[0]), has_names=False)
    elif header_row in sheet.lines:
        start = Start(header_row, has_names=True)
    else:
        raise DataError(
            f"Line {header_row} is empty, skipped or past the end. Correct `header_row`."
        )
    return as_table(as_columns(sheet, start, is_spaced, options), separator, options)
