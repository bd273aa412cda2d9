"""The stored simulations are those that today's code would give."""

import sys

import nbformat
import pandas as pd
import pytest

import mono_core as mc
from benchmarks.levels import catalogue
from benchmarks.levels.__main__ import main
from benchmarks.levels.study import Study
from mono_core.core import t_squared
from tests.support import ROOT

STUDIES = catalogue.studies()
NOTEBOOKS = list(dict.fromkeys(study.notebook for study in STUDIES))
TINY = """
def tiny_study(runs=7):
    rng = np.random.default_rng(0)
    samples = [rng.standard_normal((size, 2)) for _ in range(runs)]
    pvalues = np.array([mc.one_sample(x, 0, method="chi2").pvalue for x in samples])
    return pd.DataFrame({"runs": [runs], "size": size, "level": np.mean(pvalues <= 0.001)})
"""


def _label(notebook):
    return f"{notebook.parent.name}/{notebook.stem}" if notebook else "benchmarks"


@pytest.mark.long
@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=_label)
def test_no_stored_study_is_stale(notebook):
    own = [study for study in STUDIES if study.notebook == notebook]
    stale = {study.name: changes for study, changes in catalogue.stale(own)}
    assert not stale, f'Run make levels OPTIONS="{" ".join(stale)}". What changed: {stale}'


def test_each_stored_study_has_one_function_that_remakes_it_and_a_short_run():
    book = ROOT / "book"
    tables = [*book.glob("**/data/*_study.csv"), *book.glob("**/data/*_levels.csv")]
    assert set(tables) <= {study.table for study in STUDIES}
    assert len({study.name for study in STUDIES}) == len(STUDIES)
    assert set(book.glob("**/data/short_runs/*")) == {study.short_run for study in STUDIES}


def test_a_notebooks_study_has_4000_runs():
    for study in STUDIES:
        if study.notebook:
            assert pd.read_csv(study.table)["runs"].min() >= 4000, study.name


def _write(notebook, definition):
    imports = "import numpy as np, pandas as pd, mono_core as mc"
    cells = [nbformat.v4.new_code_cell(x) for x in (imports, "size = 12", definition, "1 / 0")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), notebook)


def _changes(study):
    return dict(catalogue.stale([study])).get(study, [])


@pytest.fixture
def tiny(tmp_path):
    """A study that has just been remade."""
    study = Study("tiny_study", tmp_path, tmp_path / "tiny.ipynb")
    _write(study.notebook, TINY)
    list(catalogue.remake([study]))
    return study


def test_a_study_is_remade_by_the_notebooks_own_cells(tiny):
    assert pd.read_csv(tiny.table).to_dict("records") == [{"runs": 7, "size": 12, "level": 0}]
    assert _changes(tiny) == []


@pytest.mark.parametrize("factor, changes", [(1.001, ["one_sample"]), (1 + 1e-10, [])])
def test_a_changed_statistic_is_caught_though_no_rate_moves_and_rounding_is_not(
    tiny, monkeypatch, factor, changes
):
    length = t_squared._squared_length
    monkeypatch.setattr(t_squared, "_squared_length", lambda z: factor * length(z))
    assert _changes(tiny) == changes


@pytest.mark.parametrize(
    "old, new, source",
    [
        ("0.001", "0.002", "the study's constants"),
        ("runs=7", "runs=8", "the full number of runs"),
        ("<=", ">", "the short table"),
        ("rng(0)", "rng(1)", "one_sample"),
        ("    return", "    mc.mle(samples[0])\n    return", "the functions that it calls"),
    ],
)
def test_a_change_to_the_studys_own_code_is_caught(tiny, old, new, source):
    _write(tiny.notebook, TINY.replace(old, new))
    assert _changes(tiny) == [source]


def test_a_table_that_was_edited_by_hand_is_caught(tiny):
    pd.read_csv(tiny.table).assign(level=0.05).to_csv(tiny.table, index=False)
    assert _changes(tiny) == ["the stored table"]


def test_a_renamed_function_leaves_a_study_fresh(tiny, monkeypatch):
    renamed = mc.one_sample.__code__.replace(co_qualname="another_name")
    monkeypatch.setattr(mc.one_sample, "__code__", renamed)
    assert _changes(tiny) == []


def test_the_command_lists_the_stale_studies_and_remakes_only_those(tiny, monkeypatch, capsys):
    def run(option):
        monkeypatch.setattr(sys, "argv", ["levels", option])
        main()

    monkeypatch.setattr(catalogue, "studies", lambda: [tiny])
    tiny.short_run.unlink()
    with pytest.raises(SystemExit, match="1"):
        run("--check")
    assert "tiny_study is stale" in capsys.readouterr().out
    run("--stale")
    assert "level" in capsys.readouterr().out
    run("--stale")
    assert capsys.readouterr().out == "Stale: 0 of 1.\n"
