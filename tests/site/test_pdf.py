"""The book as one PDF, read back by another library. Run `make book` and `make pdf` first."""

import re
from functools import cache

import nbformat
import pypdfium2 as pdfium
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from book.pdf import PDF
from tests.site.built import PAGES, SITE
from tests.support import ROOT

pytestmark = pytest.mark.browser

MM = 72 / 25.4


def _squeezed(text):
    """Paper wraps lines, so spaces are ignored. PDFium marks a hyphen at a line's end."""
    return re.sub(r"\s", "", re.sub("[\x02\ufffe]", "-", text))


@cache
def _article(name):
    return BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser").article


def _title(heading):
    return heading.text.removesuffix("#")


@pytest.fixture(scope="module")
def book():
    assert PDF.exists(), "Run `make pdf` first."
    with pdfium.PdfDocument(PDF) as document:
        yield document


@pytest.fixture(scope="module")
def sheets(book):
    """Each sheet's text within its margins, so that what runs over them counts as lost."""
    width, height = book[0].get_size()
    box = 14 * MM, 17 * MM, width - 14 * MM, height
    return [_squeezed(sheet.get_textpage().get_text_bounded(*box)) for sheet in book]


@pytest.fixture(scope="module")
def bookmarks(book):
    return [(mark.get_title(), mark.get_dest().get_index()) for mark in book.get_toc()]


@pytest.fixture(scope="module")
def spans(book):
    """The sheets that each page of the site takes."""
    chapters = {x.get_title(): x.get_dest().get_index() for x in book.get_toc() if x.level < 2}
    starts = [chapters[_title(_article(name).h1)] for name in PAGES]
    return dict(zip(PAGES, map(slice, starts, [*starts[1:], len(book)]), strict=True))


@pytest.mark.parametrize("name", PAGES)
def test_every_line_of_code_and_of_output_is_printed(sheets, spans, name):
    blocks = [block.text for block in _article(name).select("pre")]
    if (notebook := ROOT / f"{name}.ipynb").exists():
        cells = [x for x in nbformat.read(notebook, as_version=4).cells if x.cell_type == "code"]
        blocks += [x.source for x in cells if "remove-cell" not in x.metadata.get("tags", [])]
    printed = "".join(sheets[spans[name]])
    lines = "\n".join(blocks).splitlines()
    assert [line for line in lines if _squeezed(line) not in printed] == []


@pytest.mark.parametrize("name", PAGES)
def test_every_row_of_every_table_is_printed_to_its_last_column(sheets, spans, name):
    printed = "".join(sheets[spans[name]])
    lost = []
    for row in _article(name).select("tr"):
        # A formula is drawn, and has no text to compare. A short figure could be found
        # anywhere, so each row without one is looked for whole.
        cells = row.select("td") or row.select("th")
        if row.select(".math"):
            parts = [x for x in cells[-1].strings if not x.find_parent(class_="math")]
        else:
            parts = ["".join(cell.text for cell in cells)]
        lost += [part for part in parts if _squeezed(part) not in printed]
    assert lost == []


@pytest.mark.parametrize("name", PAGES)
def test_the_bookmarks_and_the_contents_lead_to_each_heading(book, sheets, bookmarks, spans, name):
    contents, span = "".join(sheets[: spans[PAGES[0]].start]), spans[name]
    own = {title: index for title, index in bookmarks if span.start <= index < span.stop}
    for heading in _article(name).select("section > :is(h1, h2):not(:has(.math))"):
        title = _title(heading)
        assert _squeezed(title) in sheets[own[title]]
        assert _squeezed(title) + book.get_page_label(own[title]) in contents


def test_the_sheets_are_numbered_through_the_book(book, spans):
    for number, index in enumerate(range(spans[PAGES[0]].start, len(book)), start=1):
        footer = book[index].get_textpage().get_text_bounded(left=180 * MM, top=15 * MM)
        assert footer.strip() == book.get_page_label(index) == str(number)


def test_links_lead_within_the_book_and_never_to_the_disk_that_made_it(sheets, spans):
    reader = PdfReader(PDF)
    links = [[x.get_object() for x in sheet.annotations or []] for sheet in reader.pages]
    addresses = [x["/A"]["/URI"] for sheet in links for x in sheet if "/A" in x]
    assert [x for x in addresses if not x.startswith("http")] == []

    report = [x for sheet in links[spans["book/18_report"]] for x in sheet if "/Dest" in x]
    targets = {reader.get_page_number(x["/Dest"][0].get_object()) for x in report}
    assert any("mono_core.to_wide(" in sheets[index] for index in targets)


def test_nothing_for_the_screen_alone_is_printed(sheets):
    signs = ["scroll →", "Show code cell", "Hide code cell", "Click to", "Back to top", "Skip to"]
    assert [sign for sign in signs if _squeezed(sign) in "".join(sheets)] == []


def test_the_key_is_left_out(sheets):
    keys = [nbformat.read(path, as_version=4) for path in ROOT.glob("book/key/*.ipynb")]
    titles = [key.cells[0].source.splitlines()[0].lstrip("# ") for key in keys]
    assert [title for title in titles if _squeezed(title) in "".join(sheets)] == []


def test_the_first_page_offers_it_once(book):
    (offer,) = _article(PAGES[0]).select("p.pdf")
    assert (SITE / "book" / offer.a["href"]).resolve() == PDF
    assert f"{len(book)} pages" in offer.text
