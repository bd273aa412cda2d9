"""The remedies that read_table offers, other than those that tests/files pastes and follows."""

import gzip
import io

import pandas as pd
import pytest

import mono_core as mc
from mono_core.files import source
from tests.remedies.following import LRT, TRIAL, Case, check, each, lrt, message_of

TEXT = TRIAL.to_csv()
HEADER, BODY = TEXT.split("\n", 1)
CYRILLIC = TEXT.replace("TAU", "Лечение").encode("cp1251")
CZECH = TEXT.replace("TAU", "Léčba").encode("cp1250")
GAPS = TRIAL.to_csv(sep=" ")
LONG = TRIAL.reset_index().melt(["id", "group"]).to_csv(index=False)
THOUSANDS = TRIAL.assign(bdi_pre=TRIAL.bdi_pre.map("{},000".format)).to_csv(sep=";")
TABS = TRIAL.to_csv(sep="\t")
RAGGED = "9,2\n5,1\n3,2,4\n1,6"
COMPLETERS = TRIAL.dropna().drop(columns="group")
MONTHS = COMPLETERS.to_csv(index=False, header=["0", "2", "3", "5", "8"])
MEANS_OF_COMPLETERS = COMPLETERS.mean()


def _read(content, **options):
    return mc.read_table(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), **options
    )


def _lrt(content, **options):
    return lrt(_read(content, **{"index": "id"} | options))


def _unnamed_lrt(content, **options):
    return lrt(_read(content, index="column1", **options), "column2")


def _means(table):
    return table.mean()


def _workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name)
    return file.getvalue()


BOOK = _workbook(pilot=TRIAL.head(9), main=TRIAL)
CASES = [
    Case(
        "cannot be decoded.*`encoding`",
        lambda: _read(CYRILLIC, encoding="utf-8"),
        [lambda: _lrt(CYRILLIC, encoding="cp1251")],
    ),
    Case(
        "misspelled, pass its `encoding`",
        lambda: _read(CZECH),
        [lambda: (_read(CZECH, encoding="cp1250")["group"] == "Léčba").sum()],
        48,
    ),
    Case(
        "Try 'utf-8'",
        lambda: _read(TEXT, encoding="ansi-8"),
        [lambda: _lrt(TEXT, encoding="utf-8")],
    ),
    Case(
        "open it with mode 'rb'",
        lambda: mc.read_table(io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16")), "utf-8")),
        [lambda: _lrt(TEXT.encode("utf-16"))],
    ),
    Case("Unpack it", lambda: _read(gzip.compress(TEXT.encode(), mtime=0)), [lambda: _lrt(TEXT)]),
    Case("Leave out `sheet`", lambda: _read(TEXT, sheet=0), [lambda: _lrt(TEXT)]),
    Case("Choose with `sheet`", lambda: _read(BOOK), [lambda: _lrt(BOOK, sheet="main")]),
    Case("Set `sheet` to one of", lambda: _read(BOOK, sheet="Main"), [lambda: _lrt(BOOK, sheet=1)]),
    Case(
        "Correct `header_row`",
        lambda: _read(TEXT, header_row=500),
        [lambda: _lrt(TEXT, header_row=1)],
    ),
    Case(
        r"header_row=3 if it holds the names, or header_row=0, skip_rows=\[1\]",
        lambda: _read(f"Scores\n\n{MONTHS}"),
        [
            lambda: _means(_read(f"Scores\n\n{MONTHS}", header_row=3)),
            lambda: _means(_read(f"Scores\n\n{MONTHS}", header_row=0, skip_rows=[1, 3])),
        ],
        MEANS_OF_COMPLETERS,
    ),
    *(
        Case(
            r"6 of the 7 names.*Add what it lacks.*header_row=0, skip_rows=\[1\]",
            lambda short=short: _read(short),
            [
                lambda short=short, mark=mark: _lrt(short.replace("\n", f"{mark}bdi_8m\n", 1)),
                lambda short=short: _unnamed_lrt(short, header_row=0, skip_rows=[1]),
            ],
        )
        for mark in ",\t "
        for short in [TRIAL.to_csv(sep=mark, na_rep="NA").replace(f"{mark}bdi_8m", "")]
    ),
    Case(
        r"Column 7 has a number.*Name it.*header_row=0, skip_rows=\[1\]",
        lambda: _read(TEXT.replace("bdi_8m", "")),
        [lambda: _unnamed_lrt(TEXT.replace("bdi_8m", ""), header_row=0, skip_rows=[1])],
    ),
    Case(
        "Line 3 has 8 cells, in a table of 7 columns. Correct it",
        lambda: _read(TABS.replace("\n2\t", "\n2\t\t")),
        [lambda: _unnamed_lrt(TABS, skip_rows=1), lambda: _lrt(TABS)],
    ),
    Case(
        "Line 2 has 8 cells, in a table of 7 columns. Correct it",
        lambda: _read(TABS.replace("\n2\t", "\n2\t\t").split("\n", 1)[1]),
        [lambda: _unnamed_lrt(TABS.split("\n", 1)[1])],
    ),
    Case(
        "give each column a name in a header",
        lambda: _read(RAGGED),
        [lambda: _read(f"a,b,c\n{RAGGED}").sum()],
        [18, 11, 4],
    ),
    *(
        Case(
            "Remove the stray marks",
            lambda stray=stray: _read(stray),
            [lambda stray=stray: _lrt(stray.replace('"', ""))],
        )
        for stray in [
            TEXT.replace("\n2,", '\n2,"').replace("\n3,TAU", '\n3,TAU"'),
            TEXT.replace("\n2,", '\n"2,').replace("\n9,", '\n9",'),
            TEXT.replace("\n2,", '\n2,"').replace("\n4,", '"\n4,'),
            TEXT.replace("\n2,BtheB,32", '\n2,"BtheB,32"'),
            TEXT.replace("TAU", '"TAU', 1),
        ]
    ),
    Case(
        r"Pass skip_rows=\[2\] to use the first, or header_row=2",
        lambda: _read(f"{HEADER}\n{TEXT}"),
        [
            lambda: _lrt(f"{HEADER}\n{TEXT}", skip_rows=[2]),
            lambda: _lrt(f"{HEADER}\n{TEXT}", header_row=2),
        ],
    ),
    Case(
        "pass skip_rows=\\[102\\]",
        lambda: _read(TEXT + "1,2,3,4,5,6,7,8,9"),
        [lambda: _lrt(TEXT + "1,2,3,4,5,6,7,8,9", skip_rows=102)],
    ),
    Case(
        "write NA for a missing value",
        lambda: _read(GAPS),
        [lambda: _lrt(TRIAL.to_csv(sep=" ", na_rep="NA"))],
    ),
    Case(
        "If that is for thousands, pass decimal='.'",
        lambda: _read(THOUSANDS),
        [lambda: _lrt(THOUSANDS, decimal=".")],
    ),
    Case("check `decimal`", lambda: _read(TEXT, decimal=","), [lambda: _lrt(TEXT, decimal=".")]),
    Case(
        "Skip the copies",
        lambda: _lrt(TEXT + BODY.split("\n")[0]),
        [lambda: _lrt(TEXT + BODY.split("\n")[0], skip_rows=102)],
    ),
    Case(
        "leave out `index` and use mc.to_wide",
        lambda: _lrt(LONG),
        [
            lambda: lrt(
                mc.to_wide(_read(LONG), subject="id", time="variable", value="value", group="group")
            )
        ],
    ),
]


@each(CASES)
def test_the_remedy_gives_the_right_answer(case):
    check(case)


def test_a_file_past_the_limit_can_be_read_with_pandas(monkeypatch):
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 1000)
    assert "Read it with pandas" in message_of(lambda: _read(TEXT))
    assert lrt(pd.read_csv(io.StringIO(TEXT), index_col="id")) == pytest.approx(LRT)


def test_spaces_that_are_part_of_the_labels_need_the_separator():
    content = "home town\nRoute 66 West\nNew York\nOslo"
    assert "pass `separator`" in message_of(lambda: _read(content))
    assert _read(content, separator=",")["home town"].tolist() == content.split("\n")[1:]
