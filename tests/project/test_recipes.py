"""The recipes' own cells, on the kind of table that a reader brings to them."""

import ast
import contextlib
import io
import re
from functools import cache
from unittest import mock

import nbformat
import numpy as np
import pandas as pd
import pytest

import mono_core as mc
from tests.support import ROOT

BOOK = ROOT / "book"
VISITS = ["bdi_2m", "bdi_3m", "bdi_5m", "bdi_8m"]
EFFICACY = "Change from baseline, and an efficacy table"
R_AND_SAS = "The same model in R and SAS"


def _cells(name):
    return nbformat.read(BOOK / f"{name}.ipynb", as_version=4).cells


def _prose(name):
    return "\n".join(cell.source for cell in _cells(name) if cell.cell_type == "markdown")


def _sections():
    """The code cells under each heading."""
    sections, heading = {}, "setup"
    for cell in _cells("recipes"):
        if cell.cell_type == "code":
            sections.setdefault(heading, []).append(cell.source)
        else:
            heading = [heading, *re.findall(r"^## (.+)", cell.source, re.MULTILINE)][-1]
    return sections


RECIPES = _sections()
(SETUP,) = RECIPES.pop("setup")
del RECIPES["The evidence"]


def _untidy(table):
    """With a stray numeric column, and the visits out of order."""
    rng = np.random.default_rng(0)
    return table[table.columns[::-1]].assign(age=rng.uniform(20, 60, len(table)))


def _execute(source, names):
    """What a cell shows: the text that it prints, and the value of its last line."""
    body = ast.parse(source).body
    last = body.pop().value if isinstance(body[-1], ast.Expr) else ast.parse("None").body[0].value
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile(ast.Module(body, []), "<cell>", "exec"), names)
        value = eval(compile(ast.Expression(last), "<cell>", "eval"), names)
    return printed.getvalue(), value


def _brief(call):
    """A planning call with few draws. Its seed is fixed, so the answers are still comparable."""
    return lambda *args, **options: call(*args, **options | {"draws": 100})


def _run(cells, prepare=lambda table: table, **changed):
    """Run cells after the page's first. Return what they show, their names and their files."""
    names = {}
    planning = {name: _brief(getattr(mc, name)) for name in ("trial_size", "trial_power")}
    with (
        contextlib.chdir(BOOK),
        pd.option_context("display.precision", 6),  # restored after the page has changed it
        mock.patch.multiple(mc, **planning),
    ):
        _execute(SETUP, names)
        names |= {name: prepare(names[name]) for name in ("trial", "chicks")} | changed
        with names["scratch"]:
            shown = [_execute(source, names) for source in cells]
            files = {path.name: path.read_text() for path in names["folder"].iterdir()}
    return shown, names, files


@cache
def _clean(recipe):
    return _run(RECIPES[recipe])


def test_the_page_has_its_six_recipes():
    assert len(RECIPES) == 6


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_recipe_ignores_a_stray_column_and_the_order_of_the_table(recipe):
    expected, _, expected_files = _clean(recipe)
    shown, _, files = _run(RECIPES[recipe], _untidy)  # a DataWarning would be an error
    assert files == expected_files
    for (text, table), (expected_text, expected_table) in zip(shown, expected, strict=True):
        assert text == expected_text
        assert text or table is not None
        if expected_table is not None:
            pd.testing.assert_frame_equal(table, expected_table, rtol=1e-8)


@pytest.mark.parametrize("recipe", ["Non-inferiority", "Subgroups", EFFICACY])
def test_a_reader_who_lists_the_visits_out_of_order_is_refused(recipe):
    with pytest.raises(mc.DataError, match="order"):
        _run(RECIPES[recipe], visits=VISITS[::-1])


def test_the_standard_model_is_the_same_in_any_order_of_the_visits():
    _, names, _ = _run(RECIPES[R_AND_SAS], visits=VISITS[::-1])
    pd.testing.assert_frame_equal(names["ours"].loc[VISITS], _clean(R_AND_SAS)[1]["ours"])


def test_a_reader_who_leaves_out_the_columns_is_told_of_the_stray_one():
    careless = RECIPES["Non-inferiority"][0].replace("columns=visits,", "")
    with pytest.raises(mc.DataError, match=r"\bage\b"):
        _run(
            [careless],
            lambda table: _untidy(table.filter(regex="group|bdi")),
        )


def test_the_calls_in_which_test_ignore_a_stray_column_and_the_order_of_the_table():
    blocks = re.findall(r"```python\n(.*?)```", _prose("which_test"), re.DOTALL)
    means = pd.Series(0, index=["baseline", "week4", "week8", "week12"])
    table = mc.simulate_trial({"placebo": 30, "drug": 30}, means, np.eye(4) + 1, 0.1)
    table = table.rename(columns={"group": "arm"})
    clean, untidy = ({"mc": mc, "table": x} for x in (table, _untidy(table)))
    for names in clean, untidy:
        exec("\n".join(blocks), names)
    for result in "effect", "fit":
        pd.testing.assert_frame_equal(untidy[result].effects(), clean[result].effects())


def _mean_at_month_8(arm, baseline):
    """The chain of least-squares regressions, followed from everyone's mean baseline."""
    means = pd.Series({"one": 1.0, "bdi_pre": baseline})
    for visit in VISITS:
        seen = arm.assign(one=1.0).dropna(subset=visit)
        means[visit] = means @ np.linalg.lstsq(seen[means.index], seen[visit], rcond=None)[0]
    return means["bdi_8m"]


def test_the_efficacy_table_agrees_with_plain_pandas():
    _, names, _ = _clean(EFFICACY)
    trial = pd.read_csv(BOOK / "data" / "btheb.csv")
    table, baseline = names["efficacy"], trial["bdi_pre"].mean()
    errors = names["effect"].means()["se"]
    change = {}
    for label, arm in trial.groupby("group"):
        change[label] = _mean_at_month_8(arm, baseline) - baseline
        assert table[label].iloc[:4].tolist() == [
            len(arm),
            arm["bdi_8m"].count(),
            f"{arm['bdi_pre'].mean():.1f} ({arm['bdi_pre'].std():.1f})",
            f"{change[label]:.1f} ({errors[label, 'bdi_8m']:.1f})",
        ]

    # The interval and the p-value are those of the scores themselves.
    scores = mc.treatment_effect(
        trial, "group", control="TAU", columns=VISITS, covariates="bdi_pre"
    )
    low, high, pvalue = scores.effects().iloc[-1][["low", "high", "pvalue"]]
    assert table.iloc[4:].to_dict("list") == {
        "BtheB": [
            f"{change['BtheB'] - change['TAU']:.1f} ({low:.1f} to {high:.1f})",
            f"{pvalue:.3f}",
        ],
        "TAU": ["", ""],
    }


def test_the_efficacy_table_reads_back_from_its_file_and_nothing_is_left_behind():
    _, names, files = _clean(EFFICACY)
    file = io.StringIO(files["efficacy.csv"])
    read = pd.read_csv(file, index_col=0, dtype=str, keep_default_na=False)
    assert read.to_dict("split") == names["efficacy"].astype(str).to_dict("split")
    assert not names["folder"].exists()
    assert _cells("recipes")[-1].source == "scratch.cleanup()"


def test_the_output_quoted_from_r_agrees_with_ours_to_its_last_digit():
    _, names, files = _clean(R_AND_SAS)
    quoted = re.findall(r"^ BtheB - TAU (.+)", _prose("recipes"), re.MULTILINE)
    assert [line.split()[0] for line in quoted] == VISITS
    for visit, *figures in map(str.split, quoted):
        ours = names["ours"].loc[visit, ["estimate", "se", "df", "t", "pvalue"]]
        for figure, value in zip(figures, ours, strict=True):
            assert figure == f"{value:.{len(figure.partition('.')[2])}f}"

    long = pd.read_csv(io.StringIO(files["long.csv"]))
    wide = long.pivot(index="id", columns="visit", values="bdi")
    seen = names["trial"][VISITS].dropna(how="all")
    pd.testing.assert_frame_equal(wide, seen, check_names=False)
