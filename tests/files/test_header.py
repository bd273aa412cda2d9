"""Where a table starts, and whether it has names."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mono_core as mc
from tests.support import DATA_SETS, load

PROSE = """Scores of those who finished a trial of therapy by computer.

Each line is one patient. The first item is the arm, and the other five are
the depression scores before treatment and at 2, 3, 5 and 8 months.
These six words are no header.
Items: arm, baseline, month 2, month 3, month 5, month 8

"""


def _unnamed(table):
    names = [f"column{place + 1}" for place in range(table.shape[1])]
    return table.set_axis(names, axis=1).reset_index(drop=True)


@pytest.mark.parametrize("title", ["", "A trial of two arms as it was published\n\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("with_ids", [True, False])
@pytest.mark.parametrize("name", DATA_SETS)
def test_a_file_with_no_header_is_read(read, name, with_ids, separator, title):
    table = load(name).reset_index(drop=not with_ids)
    content = table.to_csv(sep=separator, header=False, index=False, na_rep="NA")
    decimal = {"decimal": "."} if separator == ";" else {}
    found = read(title + content, **decimal)
    assert found.shape == table.shape and list(found) == list(_unnamed(table))
    measured = table.columns.get_indexer(table.select_dtypes("number").columns)
    np.testing.assert_array_equal(found.iloc[:, measured], table.iloc[:, measured])


def test_a_workbook_with_no_header_is_read(tmp_path, trial):
    trial.to_excel(tmp_path / "t.xlsx", header=False, index=False)
    assert_frame_equal(mc.read_table(tmp_path / "t.xlsx"), _unnamed(trial))


def test_prose_above_a_table_with_no_header_is_passed_over(read, trial):
    complete = trial.dropna().astype(dict.fromkeys(trial.columns[1:], int))
    content = PROSE + complete.to_csv(sep=" ", header=False, index=False)
    assert_frame_equal(read(content), _unnamed(complete))


def test_subjects_numbered_within_each_arm_are_just_read(read, trial):
    complete = trial.dropna().sort_values("group")
    numbered = complete.set_index(complete.groupby("group").cumcount() + 1)
    found = read(numbered.to_string(header=False))
    assert found["column1"].tolist() == numbered.index.tolist() and found.shape == (52, 7)


def test_runs_of_spaces_and_tabs_are_one_separator(read, trial):
    table = trial.dropna().iloc[:, [1, 2, 3, 4, 5, 0]].reset_index(drop=True)
    table["group"] += " arm"
    lines = [f'{"   ".join(map(str, row[:5]))}\t"{row[5]}"' for row in table.to_numpy()]
    assert_frame_equal(read("\n".join([" ".join(table), *lines])), table, check_dtype=False)
    assert_frame_equal(read("\n".join(lines)), _unnamed(table), check_dtype=False)


@pytest.mark.parametrize(
    "first", ["TAU,29,,,", "TAU,NA,NA,NA,NA", "TAU,,,,", "TAU,29,?,?,?", "TAU,1,2,3,4"]
)
def test_a_first_subject_is_never_taken_for_a_title_or_for_names(read, first):
    content = f"{first}\nTAU,9,8,7,7\nnew,5,6,2,1\nTAU,8,8,3,9\nnew,4,2,2,1"
    assert len(read(content, missing="?")) == 5


@pytest.mark.parametrize(
    "first", ["0,4,8", "2,3,5", "0,0.5,1", "2021,2020,2019", "Ann,4,8", "9,ill,4"]
)
def test_a_first_row_that_could_be_names_is_refused(read, first):
    start = "Bob" if "Ann" in first else "7"
    content = f"{first}\n{start},9,3\n{start},5,2\n{start},1,4"
    with pytest.raises(mc.DataError, match="Line 1 could be names.*header_row=1.*header_row=0"):
        read(content)
    assert list(read(content, header_row=1)) == first.split(",")
    assert len(read(content, header_row=0, missing="ill")) == 4


def test_times_over_values_that_rise_too_could_still_be_names(read):
    weights = "42,51,59\n40,49,58\n43,49,55\n42,52,62\n41,48,60"
    assert read(weights).shape == (5, 3)
    for header in ("0,2,4", "8,10,12"):
        with pytest.raises(mc.DataError, match="could be names"):
            read(f"{header}\n{weights}")


@pytest.mark.parametrize(
    ("header", "first"), [("id,4,8,12", "7"), ("arm,0,4,8", "a"), ("arm,2019,2020,2021", "a")]
)
def test_times_beside_a_name_are_names(read, header, first):
    found = read(f"{header}\n{first},3,9,1\n{first},5,2,2")
    assert list(found) == header.split(",") and len(found) == 2


def test_a_header_may_name_columns_that_are_still_empty(read):
    assert list(read("id,a,b,c,d,e,f\n1,5\n2,7\n3,4")) == ["id", *"abcdef"]


def test_a_table_of_words_has_a_header(read):
    assert read("Staff\nname,town,job\nAnn,Oslo,nurse").to_dict("list")["town"] == ["Oslo"]


def test_a_table_above_the_header_is_not_dropped_unasked(read, trial):
    content = f"site,n\nnorth,20\nsouth,31\neast,49\n\n{trial.to_csv()}"
    with pytest.raises(mc.DataError, match="numbers above the header.*header_row=6.*skip_rows"):
        read(content)
    assert_frame_equal(read(content, index="id", header_row=6), trial)
    expected = pd.DataFrame({"site": ["north", "south", "east"], "n": [20, 31, 49]})
    assert_frame_equal(read(content, skip_rows=range(6, 107)), expected)


def test_a_title_that_stands_apart_is_not_the_name_of_one_column(read):
    assert read("Pairs\n\n5,3\n2,7").to_dict("list") == {"column1": [5, 2], "column2": [3, 7]}
    assert read("weight\n5,3\n2,7").to_dict("list") == {"weight": [5.3, 2.7]}
    with pytest.raises(mc.DataError, match="1 of the 2 names"):
        read("weight\n5;3\n2;7")


def test_a_space_before_three_digits_separates_cells_unless_something_else_does(read):
    assert read("height weight\n58 115\n59 117")["weight"].tolist() == [115, 117]
    assert read("158 115\ta\n159 117\ta")["column2"].tolist() == [115, 117]
    assert read("cost\tarm\n58 115\ta\n59 117\ta")["cost"].tolist() == [58115, 59117]


def test_a_spaced_header_may_stand_over_rows_that_are_mostly_missing(read):
    assert list(read("id x y z\n1 NA NA NA\n2 5 3 1\n3 4 4 2")) == ["id", "x", "y", "z"]
