"""The pages that the site hands out, alone and in the zip. Run `make book` first."""

import os
import re
from functools import cache
from zipfile import ZipFile

import nbformat
import pytest
from bs4 import BeautifulSoup

from book._ext.addresses import binder_options, repository, site
from tests.site.built import PAGES, SITE
from tests.support import ROOT

pytestmark = pytest.mark.browser

FILES = [path.relative_to(ROOT).as_posix() for name in PAGES for path in ROOT.glob(f"{name}.*")]
NOTEBOOKS = [file for file in FILES if file.endswith(".ipynb")]
# Only keys with an underscore: "naito" and "rbmi" are also words of the text.
KEYS = re.findall(r"^@\w+\{(.+_.+),", (ROOT / "book/references.bib").read_text("utf-8"), re.M)
MYST = [
    r":::|```\{",  # a directive
    r"^[> ]*:\w+:",  # its option
    r"(?<!`)\{[\w:-]+\}`[^`\s]",  # a role
    r"^\([\w-]+\)=",  # a target
    r"(?<![#\w-])(?:eq|thm|lem|def|fig|sec|ex)-[a-z]",  # a label, unless it ends an address
    rf"\b(?:{'|'.join(KEYS)})\b",
]


@cache
def _copies(file):
    alone = (SITE / "_sources" / file).read_text("utf-8")
    with ZipFile(SITE / "downloads" / "mean-vectors.zip") as archive:
        return alone, archive.read(f"mean-vectors/{file}").decode()


def _sources(text, kind):
    notebook = nbformat.reads(text, as_version=4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells if cell.cell_type == kind]


def _prose(file):
    if file.endswith(".md"):
        return _copies(file)
    return ["\n\n".join(_sources(text, "markdown")) for text in _copies(file)]


def _page(file):
    html = (SITE / file).with_suffix(".html").read_text("utf-8")
    return BeautifulSoup(html, "html.parser")


@pytest.mark.parametrize("file", FILES)
def test_no_download_has_a_directive_a_role_or_a_citation_key(file):
    for text in _prose(file):
        assert re.findall("|".join(MYST), text, re.MULTILINE) == []


def test_each_of_those_is_found_in_the_sources():
    text = "\n".join(_sources((ROOT / "book/03_one_sample.ipynb").read_text("utf-8"), "markdown"))
    assert all(re.search(pattern, text, re.MULTILINE) for pattern in MYST)


@pytest.mark.parametrize("file", NOTEBOOKS)
def test_a_download_has_the_numbers_and_citations_of_its_page(file):
    page = _page(file)
    assert page.select_one(f'a.btn-download-source-button[href="../_sources/{file}"]')
    names = [x.text.strip() for x in page.select("article .caption-number")]
    equations = [re.findall(r"[\d.]+", x.text)[0] for x in page.select("article .eqno")]
    cited = [x.text.replace("[", "(").replace("]", ")") for x in page.select(".bibtex-citation")]
    for text in _prose(file):
        boxes = re.findall(
            r"^(?:> )?\*\*((?:Theorem|Lemma|Definition|Exercise|Fig\.) [\d.]+)", text, re.M
        )
        assert boxes == names
        assert re.findall(r"\\tag\{(.+?)\}", text) == equations
        assert [x for x in cited if x not in text] == []


@pytest.mark.parametrize("file", NOTEBOOKS)
def test_a_download_has_all_the_code_and_can_fetch_all_its_data(file):
    original = _sources((ROOT / file).read_text("utf-8"), "code")
    alone, zipped = (_sources(text, "code") for text in _copies(file))
    assert [re.sub(r"\A# Solution to .*\n", "", code) for code in zipped] == original
    if site(os.environ):
        first = alone.pop(0)
        assert f'"{site(os.environ)}/downloads"' in first
        for name in re.findall(r"\bdata/[^\"']*", "\n".join(original)):
            assert name in first and (SITE / "downloads" / name).exists()
    assert alone == zipped


def test_a_chapter_has_a_binder_button_only_if_the_build_knows_the_repository():
    buttons = _page("book/01_dropout.ipynb").select('a[href^="https://mybinder.org"]')
    assert len(buttons) == bool(binder_options(repository(os.environ)))
