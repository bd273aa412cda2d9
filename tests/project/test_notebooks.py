"""What nbval does not see: cells never run, and prose that has drifted from the outputs."""

import re
import sys

import nbformat
import pytest

from tests.support import ROOT

CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.ipynb"))
NOTEBOOKS = sorted([*(ROOT / "book").glob("*.ipynb"), *(ROOT / "book").glob("key/*.ipynb")])
NUMBER = r"\d+\.?\d*(?:e[-+]?\d+)?"


def _read(path):
    return nbformat.read(path, as_version=4)


def _text(notebook, kind):
    return "\n".join(cell.source for cell in notebook.cells if cell.cell_type == kind)


def unsupported_numbers(notebook):
    """The decimals and percentages in the prose to which no output or constant rounds."""
    shown = _text(notebook, "code")
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            shown += "\n" + output.get("text", "") + output.get("data", {}).get("text/plain", "")
    known = {float(number) for number in re.findall(NUMBER, shown)} | {0.05, 0.95}
    names = r"([Ss]ections?|[Pp]roblems?|Python( [\d.]+ to)?) [\d.]+"
    prose = re.sub(names, "", _text(notebook, "markdown"))
    for cell in notebook.cells:
        prose += "\n" + cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")

    unsupported = []
    for number, percent in re.findall(r"(\d+\.\d+|\d+(?=%))(%?)", prose):
        half_unit = 0.5001 * 10.0 ** -len(number.partition(".")[2])
        scales = (1, 100) if percent else (1,)
        if not any(abs(x * scale - float(number)) <= half_unit for x in known for scale in scales):
            unsupported.append(number + percent)
    return unsupported


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_cell_was_run_in_order_and_every_figure_has_a_caption(path):
    cells = [cell for cell in _read(path).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for cell in cells:
        assert "execution" not in cell.metadata
        assert not any(output.get("name") == "stderr" for output in cell.outputs)
        if any("image/png" in output.get("data", {}) for output in cell.outputs):
            assert cell.metadata.mystnb.figure.caption


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_numbers_in_the_prose_come_from_the_code(path):
    assert unsupported_numbers(_read(path)) == []


def test_a_number_that_has_drifted_is_caught():
    cells = [
        nbformat.v4.new_code_cell("p = 0.3099"),
        nbformat.v4.new_markdown_cell("It is 0.31, or 31%, and not 0.32 or 33%."),
    ]
    assert unsupported_numbers(nbformat.v4.new_notebook(cells=cells)) == ["0.32", "33%"]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_a_theorem_and_three_solved_exercises(path):
    prose = _text(_read(path), "markdown")
    assert "{prf:theorem}" in prose or path == CHAPTERS[-1]  # the case study proves nothing new
    assert prose.count("{exercise}") == prose.count("{solution-start}") >= 3


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_aims_reading_and_three_kinds_of_problem_with_a_key(path):
    prose, key = (_text(_read(x), "markdown") for x in (path, path.parent / "key" / path.name))
    assert "{admonition} Aims" in prose and "{cite:" in prose.split("## Further reading")[1]
    problems = dict(re.findall(r"\*\*Problem (\d+\.\d+) \((\w+)", prose))
    assert {"derivation", "analysis", "simulation"} <= set(problems.values())
    assert re.findall(r"## Problem (\d+\.\d+)", key) == list(problems)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_first_cell_names_whatever_a_download_needs_beyond_the_package(path):
    notebook = _read(path)
    code = _text(notebook, "code")
    imports = set(re.findall(r"^\s*(?:import|from) (\w+)", code, re.MULTILINE))
    installed = {"mono_core", "numpy", "scipy", "pandas", "matplotlib", "IPython"}
    installed |= sys.stdlib_module_names
    for need in (imports - installed) | set(re.findall(r"data/\w+\.csv", code)):
        assert need in notebook.cells[0].source


def test_every_data_file_is_described():
    folder = ROOT / "book" / "data"
    described = re.findall(r"`(\w+\.csv)`", (folder / "README.md").read_text(encoding="utf-8"))
    assert set(described) == {file.name for file in folder.glob("*.csv")}


def test_every_work_in_the_bibliography_is_cited():
    entries = (ROOT / "book" / "references.bib").read_text(encoding="utf-8")
    pages = [_text(_read(path), "markdown") for path in NOTEBOOKS]
    pages += [path.read_text(encoding="utf-8") for path in (ROOT / "book").glob("*.md")]
    citations = re.findall(r"\{cite:\w+\}`(.*?)`", "\n".join(pages))
    cited = {key.strip() for citation in citations for key in citation.split(",")}
    assert cited == set(re.findall(r"^@\w+\{(\w+),", entries, re.MULTILINE))
