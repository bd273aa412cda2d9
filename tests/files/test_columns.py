import unicodedata

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mono_core as mc


def test_codes_are_given_by_column(read, trial):
    codes = {"bdi_2m": -9, "bdi_3m": -9, "bdi_5m": 999, "bdi_8m": 999}
    missing = codes | {"bdi_3m": [-9, None, "?"], "bdi_pre": None}
    assert_frame_equal(read(trial.fillna(codes).to_csv(), index="id", missing=missing), trial)
    assert read("x,y\n9,9\n1,2", missing={"x": 9})["y"].tolist() == [9, 2]
    assert read("x\n9\n1", missing=[None, 9])["x"].count() == 1
    with pytest.raises(mc.DataError, match="`missing` names 'z'"):
        read("x\n1", missing={"z": 9})


def test_a_number_that_does_not_fit_the_mark_can_be_kept_as_text(read, remedy):
    with pytest.warns(mc.DataWarning, match="does not fit") as caught:
        read("x;y\n1.5;1", decimal=",")
    assert read("x;y\n1.5;1", decimal=",", **remedy(caught[0].message, "text"))["x"][0] == "1.5"


def test_percentages_are_numbers(read, trial):
    marked = trial.copy()
    for name in trial.columns[1:]:
        marked[name] = trial[name].map("{:g}%".format, na_action="ignore")
    assert_frame_equal(read(marked.to_csv(), index="id"), trial)
    assert read("g,x\n5%,1\n5%,2\n10%,3\n10%,4", text="g")["g"].tolist() == [
        "5%",
        "5%",
        "10%",
        "10%",
    ]


def test_an_accent_has_one_spelling(read):
    other = unicodedata.normalize("NFD", "Contrôle")
    assert read(f"g,x\nContrôle,1\n{other},2")["g"].tolist() == ["Contrôle"] * 2


def test_flagged_values_get_one_message_whose_remedies_all_work(read, remedy):
    content = "x,y\n" + "".join(f"{i}{'*' * (i % 5 == 0)},{'<' * (i == 7)}{i}\n" for i in range(50))
    with pytest.warns(mc.DataWarning, match="'x', 'y'") as caught:
        read(content)
    [message] = [warning.message for warning in caught]
    assert read(content, **remedy(message, "missing")).count().tolist() == [40, 49]
    assert read(content, **remedy(message, "text"))["x"][5] == "5*"
    assert len(read(content, **remedy(message, "skip_rows"))) == 39


def test_long_whole_numbers_keep_their_digits(read):
    assert read("key,x\n9007199254740993,1")["key"].tolist() == ["9007199254740993"]


@pytest.mark.parametrize("sign", ["", "-", "+"])
@pytest.mark.parametrize("code", [-9, -9.5])
def test_long_whole_numbers_keep_their_digits_beside_a_sign_or_a_code(read, sign, code):
    keys = [f"{sign}9007199254740993", f"{sign}9007199254740992"]
    table = read(f"key,x\n{keys[0]},1\n{code},2\n{keys[1]},4", missing=code)
    assert table["key"].dropna().tolist() == keys and table["key"].isna().sum() == 1


def test_a_long_code_or_a_large_measurement_leaves_a_column_numeric(read):
    code = 10**17 - 1
    assert read(f"x,y\n3,1\n{code},2\n4,7", missing=code)["x"].sum() == 7
    assert read("x,y\n2.5,1\n-6e23,2")["x"].tolist() == [2.5, -6e23]


def test_identifiers_are_neither_missing_nor_repeated(read, remedy):
    content = "id,x\n1,5\n,7\n2,6"
    with pytest.raises(mc.DataError, match="Line 3 has no 'id'") as caught:
        read(content, index="id")
    assert len(read(content, index="id", **remedy(caught.value, "skip_rows"))) == 2
    with pytest.raises(mc.DataError, match="several rows.*to_wide"):
        read("id,x\n1,5\n1,6", index="id")


def test_clean_tables_raise_no_warning(read):
    rng = np.random.default_rng(0)
    for _ in range(60):
        size = rng.integers(4, 80), rng.integers(2, 9)
        values = rng.normal(size=size) + rng.normal(size=(size[0], 1))
        steps = rng.choice([1, 2, 10, 100])
        table = pd.DataFrame((3 + values * steps).round() / steps).add_prefix("x")
        table["group"] = rng.choice(["a", "b"], size[0])
        assert len(read(table.to_csv(index=False, na_rep="-99"), missing=-99)) == size[0]


def test_measurements_may_be_typed_with_or_without_a_last_zero(read):
    assert len(read("x\n1,50\n" + "".join(f"{i},5\n" for i in range(40)))) == 41


def test_percentages_among_plain_numbers_are_noticed(read):
    with pytest.warns(mc.DataWarning, match="only some numbers have a % sign"):
        read("x\n0.25\n0.31\n29%")


@pytest.mark.parametrize("given", [-99, {"x": -99}])
def test_a_remedy_keeps_the_codes_that_were_given_already(read, remedy, given):
    content = "x,y\n-99,1\n2,?\n3,5\n4,7"
    with pytest.warns(mc.DataWarning) as caught:
        read(content, missing=given)
    assert read(content, **remedy(caught[0].message, "missing")).count().tolist() == [3, 3]


@pytest.mark.parametrize("spelling", [str, str.upper, str.lower])
def test_true_and_false_are_booleans(read, trial, spelling):
    flags = trial["bdi_8m"].notna()
    content = trial.assign(completed=flags.astype(str).map(spelling)).to_csv()
    assert_frame_equal(read(content, index="id"), trial.assign(completed=flags))
    with_gap = read("x,ok\n1,True\n2,NA\n3,False")["ok"]
    assert with_gap.dtype == "boolean" and with_gap.dropna().tolist() == [True, False]


def test_a_ward_called_15a_does_not_stop_the_analysis(read, trial):
    wards = (trial.index % 5).astype(str).where(trial.index != 1, "15A")
    with pytest.warns(mc.DataWarning, match="line 2 has '15A'") as caught:
        found = read(trial.assign(ward=wards).to_csv(), index="id")
    message = str(caught[0].message)
    assert message.index("text=['ward']") < message.index("missing=")
    assert found["ward"].tolist() == wards.tolist()
    result = mc.two_sample(found.drop(columns="ward"), "group")
    assert result.statistic == pytest.approx(6.488671)
    with pytest.raises(mc.DataError, match="'ward' is not numeric: row 1 holds '15A'"):
        mc.two_sample(found, "group")


def test_a_flagged_baseline_is_refused_as_a_covariate_and_not_made_a_factor(read, trial):
    flagged = trial.assign(bdi_pre=trial["bdi_pre"].astype(str).where(trial.index != 6, "<10"))
    with pytest.warns(mc.DataWarning, match="'<10'"):
        found = read(flagged.to_csv(), index="id")
    with pytest.raises(mc.DataError, match="'bdi_pre' is text.*correct its text"):
        mc.mmrm(found, "group", covariates="bdi_pre")


def test_infinity_is_a_number(read):
    assert read("x\n1\ninf\n-Inf\n+infinity")["x"].tolist() == [1, np.inf, -np.inf, np.inf]


def test_a_point_wins_in_a_file_of_commas(read):
    with pytest.warns(mc.DataWarning, match="Kept as text: 'sites', 'drugs'"):
        found = read('score,sites,drugs\n1.5,"1,2","3,4"\n2.25,"2,5","1,3"')
    assert found["score"].tolist() == [1.5, 2.25] and found["sites"].tolist() == ["1,2", "2,5"]


@pytest.mark.parametrize(
    "cells", ["1 2 #DIV/0! 4", "1,5 2,5 #DIV/0! 4", "1 #N/A #DIV/0! 4"], ids=str
)
def test_the_refusal_of_a_column_quotes_its_error(read, remedy, cells):
    content = "x;y\n" + "".join(f"{cell};{i * i}\n" for i, cell in enumerate(cells.split()))
    with pytest.warns(mc.DataWarning, match="line 4 has '#DIV/0!'") as caught:
        found = read(content)
    with pytest.raises(mc.DataError, match="row 2 holds '#DIV/0!'"):
        mc.pattern(found)
    mended = read(content, **remedy(caught[0].message, "missing"))["x"]
    assert mended.isna().tolist() == [cell.startswith("#") for cell in cells.split()]
    assert mended.dtype == float


def test_no_value_is_judged(read):
    found = read("g,x\nTAU,999\ntau,3\n TAU ,99\n\u200bTAU,4", missing=99)
    assert found["g"].tolist() == ["TAU", "tau", "TAU", "TAU"]
    assert found["x"].dropna().tolist() == [999, 3, 4]


def test_labels_that_are_equal_as_numbers_stay_apart(read, remedy):
    content = "g,x\n1.1,1\n1.10,2.0\n1.1,2"
    with pytest.warns(mc.DataWarning, match="'1.1' and '1.10'.*decimal='.'") as caught:
        found = read(content)
    assert found.to_dict("list") == {"g": ["1.1", "1.10", "1.1"], "x": [1, 2, 2]}
    assert_frame_equal(read(content, **remedy(caught[0].message, "text")), found)
    assert read(content, decimal=".")["g"].tolist() == [1.1] * 3


@pytest.mark.parametrize("separator", ["\t", ";", " ", ","])
def test_a_point_that_may_separate_thousands_gives_no_number(read, separator):
    content = "id,x\n1,987\n2,1.012".replace(",", separator)
    with pytest.warns(mc.DataWarning, match="thousands.*decimal=','"):
        assert read(content)["x"].tolist() == ["987", "1.012"]
    assert read(content, decimal=",")["x"].tolist() == [987, 1012]
    assert read(content, decimal=".")["x"].tolist() == [987, 1.012]


def test_one_column_shows_the_decimal_mark_for_the_others(read):
    assert read("x\ty\n987\t2.5\n1.012\t3")["x"].tolist() == [987, 1.012]
    assert read("x;y\n1,012;2,5\n2,345;3")["x"].tolist() == [1.012, 2.345]
