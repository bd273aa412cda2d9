"""Print the built site as one PDF, and link to it from the first page.

Chromium prints each page as it would for a reader, by `_static/print.css`. This script
numbers the sheets, joins them behind a table of contents, and turns the links inwards.
"""

import io
import json
import os
import shutil
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import unquote, urldefrag

import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import Browser, Page, Playwright, sync_playwright
from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import ArrayObject, Destination, IndirectObject, NameObject

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "_build" / "html"
PDF = SITE / "downloads" / "mean-vectors.pdf"

SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
}"""
# Chromium records where an element falls only if the same page links to it.
MARK_PLACES = """() => document.querySelectorAll("article [id]").forEach(({id}) => {
  const link = Object.assign(document.createElement("a"), {href: `#${id}`, hidden: true});
  document.body.append(link);
})"""
HEADINGS = """() => [...document.querySelectorAll("article section > :is(h1, h2)")].map(heading => {
  const copy = heading.cloneNode(true);
  copy.querySelector(".headerlink").remove();
  return [heading.parentElement.id, copy.textContent];
})"""
FOOTER = """
@page {{
  @bottom-left {{ content: {title}; font: 8pt sans-serif }}
  @bottom-right {{ content: counter(page); font: 8pt sans-serif }}
}}
@page :first {{ counter-set: page {first} }}
"""
FRONT_STYLE = """
@page { margin: 20mm 25mm }
body { font: 9.5pt/1.5 sans-serif }
header { padding-top: 70mm; text-align: center; font-size: 14pt; break-after: page }
h3 { margin: 1.6em 0 0; break-after: avoid }
a { display: flex; gap: 0.5em; margin-left: 1.5em; color: black; text-decoration: none }
a.chapter { margin: 0.7em 0 0; font-weight: bold; break-after: avoid }
a span { flex: 1; margin-bottom: 0.4em; border-bottom: 0.5pt dotted grey }
"""


@dataclass
class Chapter:
    """One page of the site, printed."""

    part: str | None  # the caption of the part that it opens, if it opens one
    address: str
    first: int  # the number on its first sheet
    sheets: PdfReader
    places: dict[str, Destination]  # by the element's id
    headings: list[
        tuple[str, str]
    ]  # the id and text of its title, then of each section

    def number(self, place: str) -> int:
        """The number of the sheet on which an element falls."""
        index = self.sheets.get_destination_page_number(self.places[place])
        assert index is not None
        return self.first + index


def launch(playwright: Playwright) -> Browser:
    names = [
        os.environ.get("CHROMIUM", "chromium"),
        "google-chrome",
        "chromium-browser",
    ]
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        raise SystemExit("Install Chromium or Chrome, or name it in CHROMIUM.")
    return playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


def print_chapter(page: Page, name: str, part: str | None, first: int) -> Chapter:
    address = (SITE / f"{name}.html").as_uri()
    page.goto(address)
    page.evaluate(SETTLE)
    page.evaluate(MARK_PLACES)
    headings = page.evaluate(HEADINGS)
    title = json.dumps(headings[0][1], ensure_ascii=False)
    page.add_style_tag(content=FOOTER.format(title=title, first=first))
    sheets = PdfReader(io.BytesIO(page.pdf(format="A4")))
    places = {
        unquote(key.lstrip("/")): x for key, x in sheets.named_destinations.items()
    }
    return Chapter(part, address, first, sheets, places, headings)


def print_front(
    page: Page, title: str, author: str, chapters: list[Chapter]
) -> PdfReader:
    """The title page and the contents."""
    lines = [
        f"<header><h1>{escape(title)}</h1>{escape(author)}</header><h2>Contents</h2>"
    ]
    for chapter in chapters:
        if chapter.part:
            lines.append(f"<h3>{escape(chapter.part)}</h3>")
        for i, (place, text) in enumerate(chapter.headings):
            lines.append(
                f'<a class="{"section" if i else "chapter"}" href="{chapter.address}#{place}">'
                f"{escape(text)}<span></span>{chapter.number(place)}</a>"
            )
    page.goto("about:blank")
    page.set_content(f"<!doctype html><style>{FRONT_STYLE}</style>{''.join(lines)}")
    return PdfReader(io.BytesIO(page.pdf(format="A4")))


def join(front: PdfReader, chapters: list[Chapter]) -> PdfWriter:
    book = PdfWriter()
    for sheets in [front, *(chapter.sheets for chapter in chapters)]:
        for sheet in sheets.pages:
            book.add_page(sheet)

    # A viewer then shows the numbers that the sheets bear.
    start = len(front.pages)
    book.set_page_label(0, start - 1, PageLabelStyle.LOWERCASE_ROMAN)
    book.set_page_label(start, len(book.pages) - 1, PageLabelStyle.DECIMAL, start=1)

    add_bookmarks(book, chapters, start - 1)
    turn_links_inwards(book, chapters, start - 1)
    return book


def add_bookmarks(book: PdfWriter, chapters: list[Chapter], offset: int) -> None:
    def add(
        title: str, number: int, parent: IndirectObject | None = None
    ) -> IndirectObject:
        index = offset + number
        return book.add_outline_item(
            title=title, page_number=index, parent=parent, is_open=False
        )

    book.add_outline_item(title="Contents", page_number=1)
    part = None
    for chapter in chapters:
        (_, title), *sections = chapter.headings
        if chapter.part:
            part = add(chapter.part, chapter.first)
        parent = add(title, chapter.first, part)
        for place, text in sections:
            add(text, chapter.number(place), parent)
    book.page_mode = "/UseOutlines"


def turn_links_inwards(book: PdfWriter, chapters: list[Chapter], offset: int) -> None:
    """Point each link to the site at its sheet, and drop those to files that the PDF lacks."""
    sheets = list(book.pages)
    by_address = {chapter.address: chapter for chapter in chapters}
    for index, sheet in enumerate(sheets):
        kept = ArrayObject()
        for reference in sheet.annotations or []:
            link = reference.get_object()
            if "/Dest" in link:  # within its own chapter
                own = [
                    chapter for chapter in chapters if offset + chapter.first <= index
                ][-1]
                address, place = own.address, link["/Dest"].lstrip("/")
            else:
                address, place = urldefrag(link["/A"]["/URI"])

            if chapter := by_address.get(address):
                place = unquote(place) or chapter.headings[0][0]
                target = sheets[offset + chapter.number(place)].indirect_reference
                _, *position = chapter.places[place].dest_array
                link[NameObject("/Dest")] = ArrayObject([target, *position])
                link.pop("/A", None)
            elif address.startswith("file:"):
                continue
            kept.append(reference)
        sheet[NameObject("/Annots")] = kept


def offer(first_page: Path, count: int) -> None:
    """Add the link. `make book` removes the PDF and rewrites the page, so it never dangles."""
    html = BeautifulSoup(first_page.read_text("utf-8"), "html.parser")
    for earlier in html.select("p.pdf"):
        earlier.decompose()
    link = f'<a href="../{PDF.relative_to(SITE).as_posix()}">one PDF</a>'
    size = f"{count} pages, {PDF.stat().st_size / 1e6:.0f} MB"
    text = f'<p class="pdf">To print it or read it offline, take the book as {link} ({size}).</p>'
    html.select("ul.downloads")[0].insert_after(BeautifulSoup(text, "html.parser"))
    first_page.write_text(str(html), "utf-8")


def main() -> None:
    if not SITE.exists():
        raise SystemExit("Run `make book` first.")
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))

    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        page.set_default_timeout(120_000)
        chapters = [print_chapter(page, toc["root"], None, 1)]
        for part in toc["parts"]:
            for i, entry in enumerate(part["chapters"]):
                first = chapters[-1].first + len(chapters[-1].sheets.pages)
                caption = None if i else part["caption"]
                chapters.append(print_chapter(page, entry["file"], caption, first))
        front = print_front(page, config["title"], config["author"], chapters)

    book = join(front, chapters)
    book.add_metadata({"/Title": config["title"], "/Author": config["author"]})
    book.write(PDF)
    offer(SITE / f"{toc['root']}.html", len(book.pages))
    print(f"Wrote {PDF}")


if __name__ == "__main__":
    main()
