import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mono_core as mc
from tests.support import (
    ROOT,
)

PATHS = [ROOT / "book/data/btheb.csv", ROOT / "mono_core/datasets/opt.csv"]


def _semicolons(text):
    return text.replace(",", ";").replace(".", ",")


def _each_line(change):
    return lambda text: "\n".join(map(change, text.splitlines()))


def _marking(token):
    return _each_line(lambda line: ",".join(cell or token for cell in line.split(",")))


FORMS = {
    "as it is": str,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "dos": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "dos, with no last line end": lambda text: text.rstrip() + "\x1a\x1a",
    "old mac": lambda text: text.replace("\n", "\r"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "semicolons": _semicolons,
    "sep line": lambda text: "sep=;\n" + _semicolons(text),
    "tabs and decimal commas": lambda text: _semicolons(text).replace(";", "\t"),
    "pipes": lambda text: text.replace(",", "|"),
    "quoted commas": _each_line(lambda line: '"' + _semicolons(line).replace(";", '","') + '"'),
    "title": lambda text: "Trial 7, final\nExported 2020\n\n" + text,
    "padded title": lambda text: "Trial; arms,,,,\n,,,,\n" + text,
    "wide title": lambda text: "Trial, two arms, all sites, all visits, final, signed\n\n" + text,
    "title over semicolons": lambda text: "One, two\nThree, four\n" + _semicolons(text),
    "blank lines": lambda text: text.replace("\n", "\n\n \n") + ",,,\n,,,\n",
    "empty columns": _each_line(lambda line: "," + line.replace(",", ",,", 1) + ",,"),
    "spaces": lambda text: text.replace(",", " , ").replace("\n", "\u00a0\n"),
    "quoted": _each_line(lambda line: ", ".join(f'"{cell}"' for cell in line.split(","))),
    "empty records": lambda text: text.replace("\n", '\n,,,\n"",""\n', 3),
    "short rows, semicolons": lambda text: _each_line(lambda x: x.rstrip(";"))(_semicolons(text)),
    "spaces and decimal commas": lambda text: _semicolons(_marking("NA")(text)).replace(";", " "),
    "utf-32": lambda text: text.encode("utf-32"),
    "short rows": _each_line(lambda line: line.rstrip(",")),
    "aligned": lambda text: _marking("NA")(text).replace(",", "   "),
    **{f"missing as {token}": _marking(token) for token in ("NA", "N/A", "n/a", ".", "*", "#N/A")},
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return mc.read_table(path, **options)

    return read


@pytest.fixture
def read_workbook(tmp_path):
    def read(*sheets, **options):
        book = openpyxl.Workbook()
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return mc.read_table(tmp_path / "book.xlsx", **options)

    return read


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_trial_reads_the_same_however_it_is_saved(read, path, form):
    found = read(FORMS[form](path.read_text()), index="id")
    pd.testing.assert_frame_equal(found, pd.read_csv(path, index_col="id"))


@pytest.mark.parametrize("cell", [lambda x: x, str, lambda x: f" {x} ".replace(".", ",")])
@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_workbook_with_a_title_and_margins_reads_the_same(read_workbook, path, cell):
    expected = pd.read_csv(path)
    body = [[i, *(cell(x) if x == x else None for x in row)] for i, *row in expected.to_numpy()]
    rows = [["A trial"], [], *([None, *row] for row in [list(expected.columns), *body])]
    pd.testing.assert_frame_equal(read_workbook(rows), expected)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("g,x\nNA,1\nNone,NA\n", {}, {"g": ["NA", "None"], "x": [1, np.nan]}),
        ("g,x\na,-99\nb,2\n", {}, {"g": ["a", "b"], "x": [-99, 2]}),
        (
            "x;y\n-99,00;1,5\n?;-99\n",
            {"missing": [-99, "?"]},
            {"x": [np.nan] * 2, "y": [1.5, np.nan]},
        ),
        ("x;y\n1.234,5;−2\n2.000;1 000\n", {}, {"x": [1234.5, 2000], "y": [-2, 1000]}),
        ("x;y\n1,234;1\n2,500;2\n", {"decimal": ","}, {"x": [1.234, 2.5], "y": [1, 2]}),
        ("x;y\n1,234;1\n2,500;2\n", {"decimal": "."}, {"x": [1234, 2500], "y": [1, 2]}),
        ("x,y\n２．５,1\n", {}, {"x": [2.5], "y": [1]}),
        (
            "pre\tpost\n1,5\t2,5\n1,7\t\n1,2\n1,3\n",
            {},
            {"pre": [1.5, 1.7, 1.2, 1.3], "post": [2.5] + [np.nan] * 3},
        ),
        (
            "Pilot,,May 2024\n\nid,0,4\nP1,1.5,2\nP2,1,3\n",
            {},
            {"id": ["P1", "P2"], "0": [1.5, 1], "4": [2, 3]},
        ),
        (
            "Pilot, May 2024\n\nid,0,4\nP1,1.5,2\nP2,1,3\n",
            {},
            {"id": ["P1", "P2"], "0": [1.5, 1], "4": [2, 3]},
        ),
        ("x\n1,5\n2,25\n", {}, {"x": [1.5, 2.25]}),
        (
            "dose,x\n10,1\n20,2\nnone,3\n",
            {"text": "dose"},
            {"dose": ["10", "20", "none"], "x": [1, 2, 3]},
        ),
        ("id,0,6\n1,9,8\n2,7,7\n", {}, {"id": [1, 2], "0": [9, 7], "6": [8, 7]}),
        ("5,3\n2,7\n", {"header_row": 0}, {"column1": [5, 2], "column2": [3, 7]}),
        (",x,y\n0,5,6\n1,7,8\n", {}, {"column1": [0, 1], "x": [5, 7], "y": [6, 8]}),
        ('"x" "y"\n"1" 5 6\n"2" 7 8\n', {}, {"column1": [1, 2], "x": [5, 7], "y": [6, 8]}),
        ('x,note\n1,"two\nlines"\n2,b\n', {}, {"x": [1, 2], "note": ["two lines", "b"]}),
        ("g,x\nЛечение,1\n".encode("cp1251"), {"encoding": "cp1251"}, {"g": ["Лечение"], "x": [1]}),
    ],
)
def test_what_a_file_means(read, content, options, expected):
    pd.testing.assert_frame_equal(
        read(content, **options), pd.DataFrame(expected), check_dtype=False
    )


def test_identifiers_keep_their_zeros_and_their_digits(read):
    assert read("id,x\n007,1\n7,2\n", index="id").index.tolist() == ["007", "7"]
    assert read("id,x\n9007199254740993,1\n", index="id").index.tolist() == [9007199254740993]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y\n", "no row below"),
        ("x,y\n1,2\n1,5,2\n3,4\n", "Line 3 has 3 cells"),
        ("id,x,y\n,mm,mm\n1,2,3\n2,3,4\n3,4,5\n", "both look like a header"),
        ('g,x\n"a,1\nb,2\nc,3\n', "never closed"),
        (b"\xd0\xcf\x11\xe0....", ".xlsx or CSV"),
        (b"PK\x03\x04 broken", "not a readable"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x10\0\0\0\x10\x08\x06\0\0\0", "not text"),
    ],
)
def test_what_is_ambiguous_or_broken_is_refused_with_its_cause(read, content, message):
    with pytest.raises(mc.DataError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message", "text"),
    [
        ("x;y\n1,234;1\n2,500;2\n", "decimal=','", ["1,234", "2,500"]),
        ("x;y\n1.234;1\n2.500;2\n", "decimals or thousands", ["1.234", "2.500"]),
        ("x;y\n1,5;1\n2.5;2\n", "does not fit", ["1,5", "2.5"]),
        ('x,y\n"2,696",1\n2.5,2\n', "has the other mark", ["2,696", "2.5"]),
        ("x;y\n1.234,567.8;1\n2;2\n", "decimal mark", ["1.234,567.8", "2"]),
        ("x,y\n1,1\n3,2\n<5,\n", "line 4 has '<5'", ["1", "3", "<5"]),
    ],
)
def test_a_doubtful_column_is_kept_as_text_and_the_others_are_read(read, content, message, text):
    with pytest.warns(mc.DataWarning, match=message):
        table = read(content)
    assert table["x"].tolist() == text and table["y"].sum() == 3
    assert read(content, text="x").equals(table)
    with pytest.raises(mc.DataError, match="'x' is not numeric"):
        mc.pattern(table)


def test_workbook_refusals(read_workbook):
    one, two = [["x"], [1]], [["y"], [2]]
    assert read_workbook(one, two, sheet="Sheet2").to_dict("list") == {"y": [2]}
    assert read_workbook([["Read me"], ["From 2020"]], one).to_dict("list") == {"x": [1]}
    with pytest.warns(mc.DataWarning, match="line 4 has '#DIV/0!'"):
        read_workbook([["x"], [1], [2], ["#DIV/0!"]])
    for sheets, message in [
        ((one, two), "Choose with `sheet`"),
        (([["x"], [1], ["=A2*2"]],), "formula in A3"),
    ]:
        with pytest.raises(mc.DataError, match=message):
            read_workbook(*sheets)


labels = st.sampled_from(["NA", "None", "a b", "é", "x;y", "p,q", 'say "no"', "対照"])
values = st.floats(allow_infinity=False, width=32) | st.integers(-999, 999)


@pytest.mark.long
@given(
    st.lists(st.tuples(labels, values, values), max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (",", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "xlsx"]),
    st.sampled_from(["", "NA", ".", "*"]),
)
def test_a_table_survives_the_round_trip(tmp_path_factory, rows, marks, encoding, missing):
    frame = pd.DataFrame([("first", 0.5, 1.5), *rows], columns=["group", "x", "y"])
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="id"))
    path = tmp_path_factory.mktemp("trip") / ("t.xlsx" if encoding == "xlsx" else "t.csv")
    if encoding == "xlsx":
        frame.to_excel(path, na_rep=missing)
    else:
        frame.to_csv(path, sep=marks[0], decimal=marks[1], encoding=encoding, na_rep=missing)
    pd.testing.assert_frame_equal(mc.read_table(path, index="id"), frame, rtol=1e-14, atol=0)


def _columns(size):
    """The kinds of column that real tables have."""
    kinds = [
        st.integers(-5, 10**6),
        st.integers(0, 3) | st.none(),
        st.floats(allow_nan=False, width=32),
        st.booleans(),
        st.booleans() | st.none(),
        st.sampled_from(["New York", "a, b", "5 ft 3", 'he said "no"', "two\nlines", "T", "F"]),
        st.sampled_from(["O\x1aNeil", "Smith"]),
        st.dates().map(str),
        st.sampled_from(["1", "2", "3", "4", "15A"]),
    ]
    column = st.one_of(*(st.lists(kind, min_size=size, max_size=size) for kind in kinds))
    return st.lists(column, min_size=1, max_size=4)


@given(st.sampled_from([6, 40]).flatmap(_columns), st.booleans())
def test_a_table_that_pandas_reads_comes_back_the_same(columns, with_index):
    table = pd.DataFrame(dict(zip("wxyz", columns, strict=False)))
    table = table.assign(key=[f"s{i}" for i in table.index], score=table.index * 2.25)
    content = table.to_csv(index=with_index)
    expected = pd.read_csv(io.StringIO(content))
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = mc.read_table(io.StringIO(content))
    assert all("'15A'" in str(warning.message) for warning in caught)
    assert found.shape == expected.shape
    for (_, ours), (_, theirs) in zip(found.items(), expected.items(), strict=True):
        assert ours.isna().equals(theirs.isna())
        same = theirs.dropna().map(lambda x: " ".join(x.split()) if isinstance(x, str) else x)
        assert ours.dropna().tolist() == same.tolist()


@given(st.text('01a,;."\n\t -', max_size=40) | st.binary(max_size=30))
def test_any_file_is_read_or_refused_with_a_data_error(tmp_path_factory, content):
    path = tmp_path_factory.mktemp("any") / "t.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with warnings.catch_warnings(action="ignore", category=mc.DataWarning):
        try:
            assert len(mc.read_table(path))
        except mc.DataError as error:
            assert len(str(error).split()) > 5


@pytest.mark.parametrize(
    ("word", "encoding"), [("Contrôle", "cp1252"), ("Niño", "cp1252"), ("Лечение", "cp1251")]
)
def test_a_legacy_encoding_is_named(read, trial, word, encoding):
    renamed = trial.replace("TAU", word)
    content = renamed.to_csv().encode(encoding)
    with pytest.warns(mc.DataWarning, match=f"read as {encoding}"):
        pd.testing.assert_frame_equal(read(content, index="id"), renamed)


def test_the_mark_of_a_lost_character_is_kept(read):
    """An export that cannot write a minus sign or an apostrophe leaves Ctrl-Z in its place."""
    with pytest.warns(mc.DataWarning, match="Kept as text: 'x'"):
        table = read("name,x\nO\x1aNeil,2\nb,\x1a5\nc,3\n")
    assert table.to_dict("list") == {"name": ["O\x1aNeil", "b", "c"], "x": ["2", "\x1a5", "3"]}


@pytest.mark.parametrize("separator", ["", ";;", '"', "x", "§"])
def test_a_separator_is_one_ascii_mark(read, separator):
    with pytest.raises(ValueError, match="`separator` must be"):
        read("x\n1", separator=separator)
