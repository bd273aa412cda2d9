import io

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mono_core as mc
from mono_core.files import source


@pytest.mark.parametrize(
    "rest", ['"gone\n2,3\n3,4', '"gone\n2,3\n3,4,"too\n4,5', '"gone\n2,3,\n3,4,6"', '"gone']
)
def test_an_open_quote_is_refused(read, rest):
    with pytest.raises(mc.DataError, match="quotation mark on line 2"):
        read(f"id,x,note\n1,2,{rest}\n")


def test_text_after_a_closed_quote_is_harmless(read):
    assert read('g,x\n"a" ,1\n"b" c,2')["g"].tolist() == ["a", "b c"]


@pytest.mark.parametrize("extra", [[",,mm,mm,mm,mm,mm"], ["a,b,c,d,e,f,g", "h,i,j,k,l,m,n"]])
def test_rows_under_the_header_are_skipped_as_the_refusal_says(read, remedy, trial, extra):
    header, *records = trial.to_csv().splitlines()
    content = "\n".join([header, *extra, *records])
    with pytest.raises(mc.DataError, match="header") as caught:
        read(content)
    assert_frame_equal(read(content, index="id", **remedy(caught.value, "skip_rows")), trial)


def test_a_repeated_name_is_numbered(read):
    with pytest.warns(mc.DataWarning, match="'note' is repeated"):
        assert list(read("note,x,note\na,1,b")) == ["note", "x", "note.3"]


def test_an_open_file_is_read_and_left_open(tmp_path, trial):
    trial.to_csv(tmp_path / "t.csv")
    for mode in ("r", "rb"):
        with open(tmp_path / "t.csv", mode) as file:
            assert_frame_equal(mc.read_table(file, index="id"), trial)
            assert not file.closed


def test_lines_are_counted_from_one(read):
    assert read("x\n1\n2", skip_rows=2)["x"].tolist() == [2]
    with pytest.raises(ValueError, match="`skip_rows`"):
        read("x\n1", skip_rows=[0])


@pytest.mark.parametrize(
    "note",
    ["Seen twice.\nOn 3 May: tired, sore, low, late, alone, ill, cross, sad.", "a, b" * 35_000],
    ids=["two lines", "140,000 characters"],
)
@pytest.mark.parametrize("place", [0, 6])
def test_a_long_note_is_one_cell(read, trial, note, place):
    noted = trial.copy()
    noted.insert(place, "note", pd.Series({4: note}))
    found = read(noted.to_csv(), index="id")
    assert_frame_equal(found.drop(columns="note"), trial)
    assert found.loc[4, "note"] == " ".join(note.split())


def test_lines_are_counted_through_a_cell_of_several(read):
    content = 'x,note\n1,"two\nlines"\n2,b\n3,c'
    assert read(content, skip_rows=4)["x"].tolist() == [1, 3]


def test_a_stray_quote_is_refused_where_cells_are_padded_too(read):
    with pytest.raises(mc.DataError, match="quotation mark on line 2"):
        read('id, x, note\n1, 2, "gone\n2, 3, back"\n3, 4, fine')


def test_a_blank_line_or_a_mark_far_down_is_treated_as_one_near_the_top(read):
    records = [f"{i};{i * i % 97}" for i in range(300)]
    assert len(read("\n".join(["id;x", *records[:250], "", *records[250:]]))) == 300
    with pytest.warns(mc.DataWarning, match="thousands"):
        read("\n".join(["id;x", *records, "300;1.012"]))


def test_a_cell_of_two_lines_makes_no_break_between_rows(read):
    assert read('note,x\na,1\nb,5\nc,2\n"two\nlines",7\nd,4\n')["x"].tolist() == [1, 5, 2, 7, 4]
    with pytest.raises(mc.DataError, match="both look like a header"):
        read('id,"week\n2",week4\nno.,mm,cm\n1,2,3\n2,3,5\n3,4,4\n')
    partly_named = read(',,"week\n2",age\ns1,a,2.5,3.5\ns2,b,3.5,4.5\ns3,b,1.5,4.0\n')
    assert partly_named["week 2"].tolist() == [2.5, 3.5, 1.5]


@pytest.mark.parametrize(
    "content",
    [
        'id,note\n1,"Flat 2\n12 Main St,London"\n2,none',
        'id,note\n1,"On May 3, 2020, he left.\nNo reason"\n2,none',
        'id,note,x\n1,"Seen\n2,3",5\n2,none,6',
        'id,note,x\n1,"Doses\nday 1,day 2,day 3",\n2,none,6',
    ],
)
def test_the_second_line_of_a_closed_cell_may_hold_a_comma(read, content):
    expected = pd.read_csv(io.StringIO(content)).replace("\n", " ", regex=True)
    assert_frame_equal(read(content), expected)


def test_lines_of_a_cell_that_look_like_records_can_be_joined(read):
    with pytest.raises(mc.DataError, match="take the line breaks and separators out"):
        read('id,x,note\n1,2,"Scores\n3,4,5"')
    assert read('id,x,note\n1,2,"Scores 3 4 5"')["note"].tolist() == ["Scores 3 4 5"]


def test_a_repeated_header_starts_no_second_table(read, remedy):
    content = "id,x,y\na,1,2\nb,5,3\n\nid,x,y\nc,7,1\nd,4,9"
    with pytest.warns(mc.DataWarning) as caught:
        read(content)
    assert read(content, **remedy(caught[0].message, "skip_rows"))["y"].tolist() == [2, 3, 1, 9]


def test_a_row_of_totals_is_read_like_any_other(read):
    assert read("id,x\na,1\nb,2\n\nTotal,3")["x"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("footnote", ["Source: clinic", "\nSeen in May, or later", "By Ann,,,,,,"])
def test_a_footnote_is_left_out(read, trial, footnote):
    with pytest.warns(mc.DataWarning, match="footnote.*line 10[23]"):
        assert_frame_equal(read(trial.to_csv() + footnote, index="id"), trial)


def test_a_last_subject_with_no_values_is_no_footnote(read):
    assert len(read("id,arm,x,y,z\n1,a b,1,5,2\n2,a b,7,1,1\n3,a b,,,")) == 3


def test_r_leaves_its_row_numbers_without_a_name(read):
    content = '"x" "y"\n"7" 5 6\n"3" 7 8'
    expected = {"column1": [7, 3], "x": [5, 7], "y": [6, 8]}
    assert read(content).to_dict("list") == expected
    assert read(content.replace(" ", "\t")).to_dict("list") == expected
    with pytest.raises(mc.DataError, match="2 of the 3 names"):
        read('"id","x"\n"1","5","6"\n"2","7","8"')


def test_only_first_columns_and_notes_may_lack_a_name(read):
    found = read(",,w0,w4,\noak,ctl,1,2,\nelm,trt,2,4,ill\nfir,trt,5,3,")
    assert list(found) == ["column1", "column2", "w0", "w4", "column5"] and len(found) == 3
    with pytest.raises(mc.DataError, match="Column 4 has a number on line 2, but no name"):
        read("id,group,score,\n,,0,4\n1,a,5,6\n2,b,7,8")


@pytest.mark.parametrize(
    "row", ["a\t1\t\t2\t", "a\t1\t\t2\t3", "a\t1 2\t3", "a\t1\t2\t3\t4"], ids=repr
)
def test_a_row_whose_cells_have_moved_is_refused(read, row):
    with pytest.raises(mc.DataError, match="Line 3 has [35] cells, in a table of 4"):
        read(f"g\tx\ty\tz\na\t5\t1\t2\n{row}\nb\t4\t4\t1\nb\t3\t7\t")


def test_some_rows_may_end_in_a_separator(read):
    assert read("x,y\n1,2\n3,4,\n5,6")["y"].tolist() == [2, 4, 6]


def test_a_single_column_of_labels_may_have_spaces(read):
    assert read("city\nNew York\nOslo\nSan Jose")["city"].tolist()[::2] == ["New York", "San Jose"]


def test_labels_with_numbers_in_them_are_not_split_at_their_spaces(read):
    for separator in ",\t":
        found = read("Dose 1,3,2\nDose 2,5,4\nDose 1,7,1".replace(",", separator))
        assert found["column1"].tolist() == ["Dose 1", "Dose 2", "Dose 1"]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_FILE_CELLS", "x,y,z\n" + "1\n" * 4),
        ("MAX_FILE_ROWS", "x\n" + "1\n" * 13),
        ("MAX_FILE_COLUMNS", "x" + "," * 12 + "\n1"),
        ("MAX_FILE_BYTES", "x\n" + "1\n" * 6),
    ],
)
def test_size_is_limited(read, monkeypatch, limit, content):
    assert len(read(content))
    monkeypatch.setattr(source, limit, 12)
    with pytest.raises(mc.DataError, match="limit"):
        read(content)
