import datetime
import gzip
import io
import os
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
import xlwt
from pandas.testing import assert_frame_equal

import mono_core as mc
from tests.support import ROOT


def _write_xls(table, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([list(table), *table.to_numpy().tolist()]):
        for j, value in enumerate(row):
            if value == value:
                sheet.write(i, j, value)
    book.save(path)


ODS = """<office:document-content xmlns:office="{urn}:office:1.0" xmlns:table="{urn}:table:1.0"
xmlns:text="{urn}:text:1.0"><office:body><office:spreadsheet><table:table table:name="data">
{rows}</table:table></office:spreadsheet></office:body></office:document-content>"""


def _ods(*rows):
    """A workbook of rows, each a count of repeats and its cells. odfpy has no wheel."""
    xml = "".join(
        f'<table:table-row table:number-rows-repeated="{count}">{"".join(cells)}</table:table-row>'
        for count, cells in rows
    )
    urn, file = "urn:oasis:names:tc:opendocument:xmlns", io.BytesIO()
    with zipfile.ZipFile(file, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", f'<manifest xmlns="{urn}:manifest:1.0"/>')
        book.writestr("content.xml", ODS.format(urn=urn, rows=xml), zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _cell(attributes, shown):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def _number(value, shown=None):
    return _cell(f'office:value-type="float" office:value="{value}"', shown or value)


def _text(value):
    return _cell('office:value-type="string"', value)


def _gap(columns=1):
    return f'<table:table-cell table:number-columns-repeated="{columns}"/>'


def _write_ods(table, path):
    def cell(value):
        if isinstance(value, str):
            return _text(value)
        return _gap() if np.isnan(value) else _number(value)

    rows = [list(table), *table.to_numpy().tolist()]
    Path(path).write_bytes(_ods(*[(1, map(cell, row)) for row in rows]))


NAME = _text("x")

WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "txt": lambda table, path: table.to_csv(
        path, index=False, sep=";", decimal=",", encoding="utf-16"
    ),
    "xlsx": lambda table, path: table.to_excel(path, index=False, startrow=2, startcol=1),
    "ods": _write_ods,
    "xls": _write_xls,
    "sav": pyreadstat.write_sav,
    "zsav": lambda table, path: pyreadstat.write_sav(table, path, compress=True),
    "dta": lambda table, path: table.to_stata(path, write_index=False, version=118),
    "old.dta": lambda table, path: table.to_stata(path, write_index=False),
    "xpt": pyreadstat.write_xport,
}


def _random_table(rng):
    rows = rng.integers(5, 40)
    table = pd.DataFrame({"id": np.arange(rows), "arm": rng.choice(["NA", "a b", "p;q"], rows)})
    table[["x", "y"]] = rng.normal(0, 100, (rows, 2)).round(2)
    table.loc[rng.integers(1, rows, 2), "y"] = np.nan
    return table


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_random_table_comes_back_and_a_damaged_one_does_no_harm(tmp_path, read, suffix):
    rng, path = np.random.default_rng(len(suffix)), tmp_path / f"table.{suffix}"
    for _ in range(2):
        WRITERS[suffix](table := _random_table(rng), str(path))
        assert_frame_equal(mc.read_table(path), table, rtol=1e-14)
    raw = np.frombuffer(path.read_bytes(), np.uint8)
    corrupted = raw.copy()
    corrupted[rng.integers(8, len(raw), 10)] = rng.integers(0, 256, 10)
    for damaged in (raw[: rng.integers(8, len(raw))], corrupted):
        with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
            try:
                assert len(read(damaged.tobytes()))
            except mc.DataError as error:
                assert len(str(error).split()) > 5


def test_spss_labels_name_the_groups_and_declared_codes_are_missing(tmp_path):
    table = pd.DataFrame({"arm": [2, 1, 2], "pain": [0, 5, 99], "site": ["007", "7", "8"]})
    labels = {"arm": {1: "Usual", 2: "New"}, "pain": {0: "none"}}
    path = tmp_path / "t.sav"
    pyreadstat.write_sav(table, path, variable_value_labels=labels, missing_ranges={"pain": [99]})
    found = mc.read_table(path)
    assert found["arm"].tolist() == ["New", "Usual", "New"]
    assert found["arm"].cat.categories.tolist() == ["Usual", "New"]
    assert found["pain"].dropna().tolist() == [0, 5]
    assert found["site"].tolist() == ["007", "7", "8"]


def _book(rows, change=None, edits=()):
    """A workbook, changed through openpyxl and then in its XML."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if change:
        change(book)
    book.save(file)
    return _edited(file, edits)


def _edited(file, edits):
    result = io.BytesIO()
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for pattern, replacement in edits:
                text = re.sub(pattern, replacement, text)
            new.writestr(name, text)
    return result.getvalue()


def _formula(cell, *edits):
    edit = ('<c r="B3".*?</c>', f'<c r="B3"{cell}</c>')
    return _book([["x", "y"], [1, 2], [3, 4], [5, 6]], edits=[edit, *edits])


def test_a_formula_that_gives_an_empty_string_is_missing(read):
    assert read(_formula(' t="str"><f>""</f><v></v>'))["y"].isna().tolist() == [False, True, False]


def test_error_cells_among_labels_are_missing(read):
    found = read(_book([["g", "x"], ["a", 1], ["#N/A", 2], ["#REF!", 3], ["b", 4]]))
    assert found["g"].dropna().tolist() == ["a", "b"]


def test_a_merged_cell_fills_its_range_but_a_merged_title_stays_a_title(read):
    def merge(book):
        for cells in ("A1:C1", "A3:A4", "B4:C4"):
            book.active.merge_cells(cells)

    found = read(_book([["Trial"], ["g", "x", "y"], ["a", 1, 2], [None, 3]], merge))
    assert found.to_dict("list") == {"g": ["a", "a"], "x": [1, 3], "y": [2, 3]}


def test_reading_text_loads_no_format_library():
    code = "import io, sys, mono_core as mc; mc.read_table(io.StringIO('x\\n1'));"
    code += "assert not {'openpyxl', 'python_calamine', 'pyreadstat'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_sas_data_set_is_read_and_a_truncated_one_is_refused():
    raw = gzip.decompress((ROOT / "tests/reference/iris.sas7bdat.gz").read_bytes())
    found, iris = mc.read_table(io.BytesIO(raw)), mc.datasets.load("iris")
    np.testing.assert_allclose(found.iloc[:, :4], iris.iloc[:, 1:])
    assert found["Species"].tolist() == [name[:6] for name in iris["group"]]
    with pytest.raises(mc.DataError, match="not a readable"):
        mc.read_table(io.BytesIO(raw[:70_000]))


def test_a_workbook_keeps_its_booleans_and_dates_and_stores_a_percentage_as_a_share(read):
    def as_percentages(book):
        for cell in book.active["D"]:
            cell.number_format = "0%"

    rows = [
        ["n", "ok", "seen", "share"],
        [1, True, datetime.date(2020, 2, 1), 0.27],
        [0, False, datetime.datetime(2020, 10, 1, 9, 30), 0.5],
        [2, True, None, 0.1],
    ]
    found = read(_book(rows, as_percentages))
    assert found["n"].tolist() == [1, 0, 2] and found["ok"].dtype == bool
    assert found["seen"].dropna().tolist() == [pd.Timestamp("2020-02-01"), rows[2][2]]
    assert found["seen"].dtype.kind == "M" and found["share"].tolist() == [0.27, 0.5, 0.1]
    assert read(_book(rows), text="seen")["seen"][0] == "2020-02-01"
    assert read("seen,share\n2020-02-01,27%").iloc[0].tolist() == ["2020-02-01", 27]


def test_a_workbook_with_a_password_is_called_that(read):
    wrapped = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    with pytest.raises(mc.DataError, match="no password"):
        read(wrapped)


def test_a_zip_archive_is_called_that(read):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("table.csv", "x\n1")
    with pytest.raises(mc.DataError, match="zip archive, unpack it"):
        read(file.getvalue())
    assert read(zipfile.ZipFile(file).read("table.csv"))["x"].tolist() == [1]


@pytest.mark.parametrize("error", ["#DIV/0!", "#SPILL!"])
def test_a_cell_needs_no_reference(read, error):
    content = _formula(f' t="e"><f>1/0</f><v>{error}</v>', (r' r="[A-Z]?\d+"', ""))
    with pytest.warns(mc.DataWarning, match=f"'y', line 3 has '{error}'"):
        read(content)
    found = read(content, missing=error)
    assert found.fillna(0).to_dict("list") == {"x": [1, 3, 5], "y": [2, 0, 6]}


def test_a_formula_needs_a_stored_value(read):
    content = _book([["x", "y"], [1, 2], [3, "=A3+1"], [5, 6]])
    with pytest.raises(mc.DataError, match="B3 has no stored value. Recalculate"):
        read(content)
    assert read(content, skip_rows=3)["y"].tolist() == [2, 6]
    assert read(_formula("><f>A3+1</f><v>4</v>"))["y"].tolist() == [2, 4, 6]


def test_formulas_that_are_all_stored_as_zero_are_refused(read):
    def stored(*values):
        rows = [["pre", "post", "change"], [9, 9, "=B2-A2"], [20, 8, "=B3-A3"]]
        edits = [(f"(A{line}</f>)<v ?/>", rf"\1<v>{x}</v>") for line, x in enumerate(values, 2)]
        return _book(rows, edits=[("<v></v>", "<v/>"), *edits])

    with pytest.raises(mc.DataError, match="such as C2, is stored as 0.*Recalculate.*CSV"):
        read(stored(0, 0))
    assert read(stored(0, -12))["change"].tolist() == [0, -12]
    assert read("pre,post,change\n9,9,0\n8,8,0")["change"].tolist() == [0, 0]


def test_a_sheet_is_read_whole_whatever_size_it_states(read):
    edit = ('<dimension ref="[^"]*"', '<dimension ref="A1:A2"')
    assert read(_book([["x", "y"], [1, 2], [3, 4]], edits=[edit])).shape == (2, 2)


def test_a_colour_in_the_last_corner_is_no_cell(read):
    def colour(book):
        book.active.cell(2**20, 2**14).fill = openpyxl.styles.PatternFill("solid", "FFFF00")

    assert read(_book([["x"], [1], [2]], colour))["x"].tolist() == [1, 2]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NV", "Err:502"])
def test_an_ods_error_that_is_stored_as_zero_is_refused(read, error):
    def with_last(cell):
        return _ods((1, [NAME]), (1, [_number(3)]), (1, [_number(5)]), (1, [cell]))

    with pytest.raises(mc.DataError, match="stored as 0. Save the sheet as CSV"):
        read(with_last(_number(0, error)))
    assert read(f"x\n3\n5\n{error}", missing=error)["x"].dropna().tolist() == [3, 5]
    assert read(with_last(_number(0, "###")))["x"].tolist() == [3, 5, 0]


UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import mono_core as mc
for path in sys.argv[1:]:
    try:
        print(mc.read_table(path).shape)
    except mc.DataError as error:
        print(error)
"""


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="needs an address-space limit")
def test_a_stray_cell_in_the_last_corner_is_refused_under_a_4_gb_cap(tmp_path):
    paths = [tmp_path / f"stray.{suffix}" for suffix in ("xlsx", "ods", "xls")]
    paths[0].write_bytes(_book([["x"], [1]], lambda book: book.active.cell(2**20, 2**14, 1)))
    gap = _gap(2**14 - 1)
    paths[1].write_bytes(
        _ods((1, [NAME]), (1, [_number(1)]), (2**20 - 3, [gap]), (1, [gap, _number(1)]))
    )
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, column, value in [(0, 0, "x"), (1, 0, 1), (2**16 - 1, 255, 1)]:
        sheet.write(row, column, value)
    book.save(paths[2])

    run = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, *paths],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    xlsx, ods, xls = run.stdout.splitlines()
    assert "line 1,048,576 and column 16,384" in xlsx and "stray cell" in xlsx
    assert "stray cell" in ods
    assert "Column 256 has a number on line 65536" in xls
