"""How MyST becomes plain Markdown, and what a lone notebook's first cell does."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from book._ext.first_cell import first_cell
from book._ext.plain_markdown import plain
from book._ext.plain_pages import plain_cells
from book._ext.references import References

NUMBERS = {
    "book/here": {
        "theorem": {"thm-a": (3, 1)},
        "exercise": {"ex-a": (3, 2)},
        "figure": {"fig-a": (3, 3)},
        "displaymath": {"equation-eq-a": (3, 4)},
    },
    "book/there": {"lemma": {"lem-b": (5, 1)}},
}
SECTIONS = {"sec-a": ("book/here", "sec-a", "A b"), "sec-b": ("book/there", "sec-b", "C d")}


def references(site=None):
    env = SimpleNamespace(
        toc_fignumbers=NUMBERS,
        domaindata={"cite": {"citations": []}, "std": {"labels": SECTIONS}},
        doc2path=lambda name: f"{name}.ipynb",
    )
    return References(SimpleNamespace(env=env), "book/here", site)


@pytest.mark.parametrize(
    ("myst", "expected"),
    [
        ("{prf:ref}`thm-a`, {eq}`eq-a`, {numref}`fig-a`", "Theorem 3.1, (3.4), Fig. 3.3"),
        ("{prf:ref}`lem-b`", "[Lemma 5.1](there.ipynb)"),
        ("{ref}`sec-a`, {ref}`it <sec-b>`", "[A b](#A-b), [it](there.ipynb#C-d)"),
        ("(sec-a)=\n## A b\n[it](sec-b)", "## A b\n[it](there.ipynb#C-d)"),
        ("$$x\n= 1$$ (eq-a)", r"$$x = 1 \tag{3.4}$$"),
        (
            ":::{prf:theorem} On $x$\n:label: thm-a\n\nBy {eq}`eq-a`,\n\n$$x\n> 0$$\n:::",
            "> **Theorem 3.1 (On $x$)**\n> \n> By (3.4),\n> \n> $$x > 0$$",
        ),
        (
            "::::{admonition} A\n:class: tip\n\n:::{prf:proof}\nB\n:::\n::::",
            "> **A**\n> \n> > **Proof**\n> > \n> > B",
        ),
        (
            ":::{admonition} A\n:class: dropdown note\n\nB\n:::",
            "<details>\n<summary><b>A</b></summary>\n\nB\n\n</details>",
        ),
    ],
)
def test_myst_becomes_plain_markdown(myst, expected):
    assert plain(myst, references()).strip() == expected


@pytest.mark.parametrize("text", ["`f[0](sec-a)`", "$[a](sec-a)$", "```python\n\nf[0](sec-a)\n```"])
def test_code_and_formulas_are_left_alone(text):
    assert plain(text, references()) == text


@pytest.mark.parametrize("myst", [":::{margin}\nA\n:::", "{term}`A`"])
def test_unknown_markup_stops_the_build(myst):
    with pytest.raises(ValueError, match="Teach"):
        plain(myst, references())


def test_a_lone_notebooks_links_lead_to_the_site():
    myst = "{prf:ref}`lem-b` [a](api.md#b) [c](data/c.csv) [d](https://example.com/d.md)"
    assert plain(myst, references("https://example.org")).split() == [
        "[Lemma",
        "5.1](https://example.org/book/there.html#lem-b)",
        "[a](https://example.org/book/api.html#b)",
        "[c](https://example.org/downloads/data/c.csv)",
        "[d](https://example.com/d.md)",
    ]


def test_a_solution_is_folded_to_its_last_paragraph_and_no_further():
    cells = [
        new_markdown_cell("Ask.\n\n:::{solution-start} ex-a\n:class: dropdown\n:::\n\nFirst."),
        new_code_cell("answer = 1"),
        new_markdown_cell("Last.\n\n:::{solution-end}\n:::\n\nAfter."),
        new_code_cell("other = 2"),
    ]
    ask, first, code, last, after, other = plain_cells(cells, references())
    fold = "<details>\n<summary><b>Solution to Exercise 3.2{}</b></summary>\n\n{}\n\n</details>"
    assert first.source == fold.format("", "First.")
    assert last.source == fold.format(", continued", "Last.")
    assert code.source == "# Solution to Exercise 3.2: the code\nanswer = 1"
    assert code.metadata.jupyter == {"source_hidden": True, "outputs_hidden": True}
    assert (ask.source, after.source, other.metadata) == ("Ask.", "After.", {})


def test_a_figure_shows_its_still_and_then_its_caption():
    output = new_output("display_data", {"image/png": "", "text/html": "<script></script>"})
    figure = {"name": "fig-a", "caption": "See {eq}`eq-a`."}
    metadata = {"tags": ["hide-input"], "mystnb": {"figure": figure}}
    cell = new_code_cell("plot()", outputs=[output], metadata=metadata)
    code, caption = plain_cells([cell], references())
    assert list(code.outputs[0].data) == ["image/png"]
    assert code.metadata.jupyter == {"source_hidden": True}
    assert caption.source.startswith("**Fig. 3.3** See (3.4). *To move this figure, run")


@pytest.fixture
def downloads(tmp_path):
    """The address of a folder that has data/a.csv and data/b.csv."""
    (tmp_path / "site" / "data").mkdir(parents=True)
    for name in "ab":
        (tmp_path / "site" / "data" / f"{name}.csv").write_text("the site's")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("installed", [True, False])
def test_the_first_cell_takes_only_what_is_missing_and_says_so(
    installed, downloads, tmp_path, monkeypatch, capsys
):
    notebook = new_notebook(cells=[new_code_cell('read("data/a.csv"), read("data/b.csv")')])
    code = TransformerManager().transform_cell(first_cell(notebook, downloads, "m.whl"))
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "a.csv").write_text("the reader's")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: installed or None)
    magics = []
    shell = SimpleNamespace(run_line_magic=lambda *magic: magics.append(magic))

    exec(code, {"get_ipython": lambda: shell})

    said = capsys.readouterr().out
    assert magics == ([] if installed else [("pip", "install --quiet {DOWNLOADS}/m.whl")])
    assert ("Installing mono_core" in said) is not installed
    assert "Fetching data/b.csv" in said and "a.csv" not in said
    assert (tmp_path / "data" / "a.csv").read_text() == "the reader's"
    assert (tmp_path / "data" / "b.csv").read_text() == "the site's"
