"""SPSS, Stata and SAS files: their codes, their labels and their encodings."""

import datetime
import io
import struct

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import mono_core as mc
from mono_core.files import source

VISITS = ["bdi_2m", "bdi_3m", "bdi_5m", "bdi_8m"]
GRADES = dict(enumerate(["none", "minimal", "mild", "moderate", "severe", "extreme"]))


@pytest.fixture
def saved(tmp_path):
    def saved(table, kind="sav", **options):
        path = tmp_path / "table"
        getattr(pyreadstat, f"write_{kind}")(table, str(path), **options)
        return path.read_bytes()

    return saved


@pytest.fixture
def graded(trial):
    grades = (trial[VISITS] // 10).clip(upper=5)
    grades["bdi_5m"] = grades["bdi_5m"].replace(1, 2)  # so that a level is unused
    return grades.assign(group=trial["group"]).reset_index(drop=True)


@pytest.mark.parametrize("kind", ["sav", "dta"])
def test_a_labelled_scale_can_be_had_as_its_numbers(read, saved, graded, kind):
    raw = saved(graded, kind, variable_value_labels=dict.fromkeys(VISITS, GRADES))
    labelled = read(raw)
    for name in VISITS:
        assert labelled[name].cat.categories.tolist() == list(GRADES.values())
        assert labelled[name].cat.codes.tolist() == graded[name].fillna(-1).tolist()
    with pytest.raises(mc.DataError, match="labels=False"):
        mc.two_sample(labelled, "group")
    pd.testing.assert_frame_equal(read(raw, labels=False), graded)


@pytest.mark.parametrize("code", [3, "moderate"])
@pytest.mark.parametrize("labels", [True, False])
def test_missing_applies_to_the_codes_and_to_their_labels(read, saved, graded, code, labels):
    raw = saved(graded, variable_value_labels=dict.fromkeys(VISITS, GRADES))
    found = read(raw, missing={"bdi_2m": code}, labels=labels)
    assert found["bdi_2m"].isna().equals(graded["bdi_2m"].isna() | (graded["bdi_2m"] == 3))
    assert found["bdi_3m"].count() == graded["bdi_3m"].count()
    assert not labels or "moderate" not in found["bdi_2m"].cat.categories


def test_labels_never_merge_two_codes_and_a_declared_missing_code_is_no_level(read, saved):
    labels = {"pain": {1: "mild", 2: "mild", 3: "bad", 9: "refused"}, "sex": {"F": "female"}}
    table = pd.DataFrame({"pain": [1, 2, 3, 9], "sex": ["F", "F", "", "F"]})
    found = read(saved(table, variable_value_labels=labels, missing_ranges={"pain": [9]}))
    assert found["pain"].cat.categories.tolist() == ["mild (1)", "mild (2)", "bad"]
    assert found["pain"].cat.codes.tolist() == [0, 1, 2, -1]
    assert found["sex"].dropna().tolist() == ["female"] * 3


@pytest.mark.parametrize(
    "labels",
    [{0: "no pain", 10: "worst"}, {0: "none", 5: "some", 10: "worst"}, {-3: "worse", 3: "better"}],
)
def test_a_scale_labelled_at_its_ends_stays_numbers_at_every_visit_in_silence(read, saved, labels):
    low, high = min(labels), max(labels)
    table = pd.DataFrame({"early": [low, 1, 2, high], "late": [low, low, low, high], "last": low})
    found = read(saved(table, variable_value_labels=dict.fromkeys(table, labels)))
    pd.testing.assert_frame_equal(found, table)


def test_a_statistical_file_has_no_footnotes_titles_or_totals(read, saved, trial):
    never_seen = trial.drop(columns="bdi_pre").sort_values("bdi_2m").reset_index(drop=True)
    never_seen.insert(0, "name", [f"Patient number {i}" for i in range(99)] + ["Total"])
    pd.testing.assert_frame_equal(read(saved(never_seen, "dta")), never_seen)


def test_the_names_count_as_line_one(read, saved):
    raw = saved(pd.DataFrame({"y": [10, 20, 30, 40]}))
    assert read(raw, skip_rows=[2, 4])["y"].tolist() == [20, 40]


@pytest.mark.parametrize("version", [5, 8])
def test_one_table_of_a_transport_file_is_chosen(read, saved, version):
    tables = {"DM": pd.DataFrame({"age": [31, 47]}), "QS": pd.DataFrame({"y": [1.5, 2], "z": 3})}
    first, second = (
        saved(table, "xport", table_name=name, file_format_version=version)
        for name, table in tables.items()
    )
    raw = first + second[240:]
    with pytest.raises(mc.DataError, match=r"tables \['DM', 'QS'\]. Choose one.*`sheet`"):
        read(raw)
    with pytest.raises(mc.DataError, match="Choose one"):
        read(raw, sheet="AE")
    pd.testing.assert_frame_equal(read(raw, sheet="qs"), tables["QS"])
    pd.testing.assert_frame_equal(read(raw, sheet=0), tables["DM"])


def _in_encoding(saved, label, encoding):
    stand_in = "x" * len(label.encode(encoding))
    raw = saved(pd.DataFrame({"arm": [stand_in], "y": [1]}), "xport")
    return raw.replace(stand_in.encode(), label.encode(encoding))


@pytest.mark.parametrize(
    ("label", "encoding"),
    [("Contrôle", "latin_1"), ("Лечение", "cp1251"), ("対照群です", "shift_jis")],
)
def test_another_alphabet_needs_its_encoding(read, saved, label, encoding):
    raw = _in_encoding(saved, label, encoding)
    with pytest.raises(mc.DataError, match="pass `encoding`"):
        read(raw)
    assert read(raw, encoding=encoding)["arm"][0] == label


def test_statas_lettered_missing_values_are_missing(read):
    file = io.BytesIO()
    pd.DataFrame({"y": np.array([1, 2, 3], dtype="int16")}).to_stata(file, write_index=False)
    raw = file.getvalue().replace(struct.pack("<3h", 1, 2, 3), struct.pack("<3h", 1, 32742, 3))
    assert read(raw)["y"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize("code", [-1, -8])
def test_a_code_below_the_start_of_a_scale_is_in_doubt(read, saved, remedy, code):
    labels = {0: "kein", code: "fehlt"}
    raw = saved(pd.DataFrame({"y": [0, 3, 5, code]}), variable_value_labels={"y": labels})
    with pytest.warns(mc.DataWarning, match="labelled 'fehlt'") as caught:
        read(raw)
    assert read(raw, **remedy(caught[0].message, "missing"))["y"].dropna().tolist() == [0, 3, 5]


def _stata(table, **options):
    file = io.BytesIO()
    table.to_stata(file, write_index=False, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("code", "widened"), [(99.9, False), (-9.99, False), (99999999, False), (99.9, True)]
)
def test_a_code_is_found_though_it_was_stored_in_four_bytes(read, trial, code, widened):
    coded = trial.fillna(code).astype(dict.fromkeys(VISITS, "float32"))
    if widened:
        coded = coded.astype(dict.fromkeys(VISITS, float))
    found = read(_stata(coded.reset_index()), index="id", missing=code)
    pd.testing.assert_frame_equal(found, trial)


def test_the_neighbour_of_a_code_is_kept(read, saved):
    table = pd.DataFrame({"y": np.array([1, 2**24 - 2, 2**24 - 1], dtype="float32")})
    assert read(_stata(table), missing={"y": 2**24 - 1})["y"].count() == 2
    assert read(saved(pd.DataFrame({"y": [1, 1e8]})), missing={"y": 99999999})["y"].count() == 2


def test_a_code_is_found_though_sas_left_off_its_last_bytes(read, saved):
    raw = bytearray(saved(pd.DataFrame({"y": [1.5, 99.9, 99.5]}), "xport", file_format_version=5))
    description = raw.index(b"HEADER RECORD*******NAMESTR") + 80
    raw[description + 4 : description + 6] = struct.pack(">h", 4)  # as by LENGTH y 4
    rows = b"".join(raw[start : start + 4] for start in (-80, -72, -64))
    found = read(bytes(raw[:-80]) + rows.ljust(80), missing={"y": 99.9})
    assert found["y"].fillna(0).tolist() == [1.5, 0, 99.5]


@pytest.mark.parametrize(("version", "lost"), [(5, 1003), (5, 80), (8, 1120)])
def test_a_transport_file_that_was_cut_short_is_refused(read, saved, trial, version, lost):
    raw = saved(trial.reset_index(), "xport", file_format_version=version)
    with pytest.raises(mc.DataError, match="cut short"):
        read(raw[:-lost])
    pd.testing.assert_frame_equal(read(raw, index="id"), trial)


@pytest.mark.parametrize(
    ("kind", "shown_as"), [("dta", "%ty"), ("dta", "%9.0g"), ("sav", "MONTH3"), ("xport", "BEST12")]
)
def test_other_formats_leave_a_number_alone(read, saved, kind, shown_as):
    raw = saved(pd.DataFrame({"y": [7.0]}), kind, variable_format={"y": shown_as})
    assert read(raw)["y"].tolist() == [7]


@pytest.mark.parametrize("kind", ["sav", "dta"])
@pytest.mark.parametrize(
    ("labels", "use_labels"),
    [
        ({70: "not assessed"}, True),
        ({70: "not assessed"}, False),
        ({70: "nicht erhoben"}, True),
        ({0: "best", 70: "Not assessed"}, True),
        ({0: "best", 63: "worst", 70: "nicht erhoben"}, True),
    ],
)
def test_a_code_that_is_labelled_but_not_declared_missing_is_never_analysed(
    read, saved, remedy, trial, kind, labels, use_labels
):
    coded = trial.fillna(70).reset_index()
    raw = saved(coded, kind, variable_value_labels=dict.fromkeys(VISITS, labels))
    with pytest.warns(mc.DataWarning, match=f"labelled '{labels[70]}'") as caught:
        doubtful = read(raw, index="id", labels=use_labels)
    with pytest.raises(mc.DataError, match="bdi_2m"):
        mc.k_sample(doubtful, "group")
    found = read(raw, index="id", labels=use_labels, **remedy(caught[0].message, "missing"))
    pd.testing.assert_frame_equal(found, trial)


def test_a_labelled_code_that_is_a_measurement_can_be_had_back(read, saved):
    raw = saved(pd.DataFrame({"age": [61, 75.5, 90]}), variable_value_labels={"age": {90: "90+"}})
    with pytest.warns(mc.DataWarning, match=r"\.replace\(\) the label.*astype"):
        ages = read(raw)["age"]
    assert ages.replace({"90+": "90"}).astype(float).tolist() == [61, 75.5, 90]


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_dates_are_datetimes_and_times_of_day_are_text(read, saved, kind):
    days = [datetime.date(2020, 2, 1), datetime.date(2021, 3, 4)]
    table = pd.DataFrame({"seen": days, "clock": [datetime.time(6), datetime.time(23, 30)]})
    found = read(saved(table, kind), missing=-9)
    assert found["seen"].tolist() == list(map(pd.Timestamp, days))
    assert found["clock"].tolist() == ["06:00:00", "23:30:00"]


def test_an_old_stata_file_does_not_say_its_encoding(read):
    raw = _stata(pd.DataFrame({"text": ["xxxxxxx"]}), version=114)
    cyrillic = raw.replace(b"xxxxxxx", "Лечение".encode("cp1251"))
    assert read(cyrillic, encoding="cp1251")["text"][0] == "Лечение"


def test_a_portable_file_is_named(read, saved):
    with pytest.raises(mc.DataError, match="SPSS portable file.*Save it as .sav"):
        read(saved(pd.DataFrame({"Y": [1.5, 2.5]}), "por"))


def test_a_compressed_file_is_limited_by_its_cells(read, saved, monkeypatch):
    raw = saved(pd.DataFrame({"y": range(7), "z": 0}), compress=True)
    monkeypatch.setattr(source, "MAX_FILE_CELLS", 12)
    with pytest.raises(mc.DataError, match="limit"):
        read(raw)


def test_an_index_or_a_text_column_may_be_numeric_or_labelled(read, saved):
    table = pd.DataFrame({"id": [3, 1], "site": [7, None], "arm": [1, 2]})
    raw = saved(table, variable_value_labels={"arm": {1: "a", 2: "b"}})
    found = read(raw, index="id", text=["site", "arm"]).fillna("")
    assert found.to_dict("index") == {3: {"site": "7", "arm": "a"}, 1: {"site": "", "arm": "b"}}
