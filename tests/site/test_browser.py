"""The built book, as a reader's browser shows it. Run `make book` first."""

import ctypes
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import nbformat
import numpy as np
import pypdfium2 as pdfium
import pytest
from playwright.sync_api import expect, sync_playwright

from book.pdf import launch
from tests.site.built import PAGES, SITE
from tests.support import ROOT

pytestmark = pytest.mark.browser

PHONE = {"width": 390, "height": 800}
A4 = {"width": 680, "height": 994}  # within the margins

PROSE = """() => {
  const article = document.querySelector("article").cloneNode(true);
  article.querySelectorAll("pre, code, script, style, mjx-container").forEach(e => e.remove());
  return article.textContent;
}"""
# MathJax reports bad syntax as an error, but an unknown macro only by colouring it red.
BAD_TEX = "mjx-merror, mjx-container [style*='color: red'], mjx-container [mathcolor='red']"
UNFOLD = """() => {
  document.querySelectorAll("article details").forEach(e => e.open = true);
  document.querySelectorAll(".toggle-hidden").forEach(e => e.classList.remove("toggle-hidden"));
}"""
# Going outwards from a formula, each box must contain it, or must scroll and itself be contained.
CUT_OFF = """() => [...document.querySelectorAll("article mjx-math")].filter(formula => {
  let inner = formula.getBoundingClientRect();
  for (let box = formula.parentElement; box; box = box.parentElement) {
    const outer = box.getBoundingClientRect(), overflow = getComputedStyle(box).overflowX;
    if (overflow == "visible" && !box.matches("article")) continue;
    if (inner.left < outer.left - 2) return true;
    if (["auto", "scroll"].includes(overflow)) inner = outer;
    else if (inner.right > outer.right + 2) return true;
    if (box.matches("article")) return false;
  }
}).map(formula => formula.parentElement.textContent)"""
FALSE_SIGNS = """() => [...document.querySelectorAll("span.math.scrolls")]
  .filter(box => box.querySelector("mjx-math").offsetWidth < box.clientWidth - 2)
  .map(box => box.textContent)"""
# A sign may come or go once as the page settles. One that keeps changing never will settle.
FLICKERING = """async () => {
  await document.fonts.ready;
  const changes = new Map();
  new MutationObserver(records => records.forEach(({target, oldValue}) => {
    if (target.matches(".scrolls") && !oldValue?.includes("scrolls"))
      changes.set(target, (changes.get(target) ?? 0) + 1);
  })).observe(document.querySelector("article"), {
    subtree: true, attributeFilter: ["class"], attributeOldValue: true,
  });
  for (let frame = 0; frame < 20; frame++) await new Promise(requestAnimationFrame);
  return [...changes].filter(([box, times]) => times > 2).map(([box]) => box.textContent);
}"""
AT_REST = """async () => {
  for (let still = 0, last; still < 20; last = scrollY) {
    await new Promise(requestAnimationFrame);
    still = scrollY == last ? still + 1 : 0;
  }
}"""
# The formulas that are followed by a mark which lies on a lower line.
STRANDED = """() => [...document.querySelectorAll("article span.math")].filter(formula => {
  const next = formula.nextSibling, mark = new Range();
  if (!/^[.,;:]/.test(next?.nodeValue ?? "")) return false;
  mark.setStart(next, 0);
  mark.setEnd(next, 1);
  return mark.getBoundingClientRect().right < formula.getBoundingClientRect().right;
}).map(formula => formula.textContent)"""
OFF_THE_SHEET = """() => [...document.querySelectorAll("article :is(mjx-math, table, pre, img)")]
  .filter(e => {
    const {left, right} = e.getBoundingClientRect();
    return left < -1 || right > innerWidth + 1;
  })
  .map(e => e.parentElement.textContent)"""
OVERLONG = "\\(" + " + ".join(["x_1"] * 30) + "\\)"


class _Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def address():
    assert SITE.exists(), "Run `make book` first."
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(_Quiet, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser, address):
    """A phone's page. A failed request, a logged error or another host fails the test."""
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def listen(message):
        if message.type == "error":
            faults.append(f"{message.text} {message.location['url']}")

    page = browser.new_page(viewport=PHONE, base_url=address, reduced_motion="reduce")
    page.route(lambda url: not url.startswith(address), refuse)
    page.on("response", lambda response: response.ok or faults.append(response.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", listen)
    yield page
    page.close()
    assert [fault for fault in faults if not fault.endswith("favicon.ico")] == []


def _open(page, name):
    page.goto(f"/{name}.html")
    if page.locator("article .math").count():
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise.then(() => true)")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_phone_and_paper(page, address, name):
    _open(page, name)
    page.evaluate(UNFOLD)

    assert page.evaluate(FLICKERING) == []  # first, so that the rest see a settled page
    assert page.locator(BAD_TEX).all_text_contents() == []
    assert page.locator("article .math:not(:has(mjx-container))").all_text_contents() == []
    assert (
        re.findall(r".{0,20}(?:\$|\\[a-zA-Z(\[]|:::|\{\w+\}`).{0,20}", page.evaluate(PROSE)) == []
    )
    assert page.evaluate("[...document.images].filter(e => !e.naturalWidth).map(e => e.src)") == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate(FALSE_SIGNS) == []
    assert page.locator(".dropdown > .admonition-title a").count() == 0

    for link in set(page.evaluate("[...document.links].map(e => e.href)")):
        if link.startswith(address):
            parts = urlsplit(link)
            target = SITE / unquote(parts.path).lstrip("/")
            assert target.is_file(), link
            if parts.fragment:
                assert f'id="{unquote(parts.fragment)}"' in target.read_text("utf-8"), link

    if (ROOT / f"{name}.ipynb").exists():
        download = page.locator("a.btn-download-source-button").get_attribute("href")
        assert nbformat.read((SITE / name).parent / download, as_version=4).cells

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size(A4)
    assert page.evaluate(OFF_THE_SHEET) == []


def test_the_front_door_leads_to_the_welcome_page(page):
    page.goto("/index.html")
    expect(page.locator("article h1").first).to_contain_text("Mean Vectors with Dropout")


def _show_formula(page, tex):
    """Put an inline formula at the top of the welcome page, and return it."""
    html = (SITE / "book" / "welcome.html").read_text("utf-8")
    html = html.replace("</h1>", f'</h1><p><span id="added" class="math">{tex}</span></p>')
    page.route("**/welcome.html", lambda route: route.fulfill(body=html, content_type="text/html"))
    _open(page, "book/welcome")
    return page.locator("article #added")


def test_an_accent_that_overhangs_its_formula_draws_no_sign(page):
    formula = _show_formula(page, r"\(\bar\varepsilon\)")
    assert page.evaluate(FLICKERING) == []
    expect(formula).to_have_class("math")


def test_the_sign_does_not_widen_its_box(page):
    formula = _show_formula(page, r"\(x\)")
    before, after = formula.evaluate("""e => {
      const before = e.clientWidth;
      e.classList.add("scrolls");
      return [before, e.clientWidth];
    }""")
    assert after == before


def test_an_overlong_formula_scrolls_and_says_so_and_would_be_caught_if_it_did_not(page):
    formula = _show_formula(page, OVERLONG)
    expect(formula).to_have_class("math scrolls scrolls-on")
    assert "scroll" in formula.evaluate("e => getComputedStyle(e, '::before').content")
    assert page.evaluate(CUT_OFF) == []
    formula.evaluate("e => e.scrollLeft = e.scrollWidth")
    expect(formula).to_have_class("math scrolls")
    formula.evaluate("e => { e.scrollLeft = 0; e.style.overflowX = 'hidden' }")
    assert len(page.evaluate(CUT_OFF)) == 1


def test_a_wide_table_says_that_it_scrolls(page):
    page.goto("/book/teachers.html")
    expect(page.locator(".scrolls > table", has_text="Focus of the class")).to_be_visible()


def test_a_search_for_a_subject_puts_its_chapter_first(page):
    page.goto("/search.html?q=sample+size")
    first = page.locator("#search-results li a").first
    expect(first).to_have_attribute("href", re.compile("17_planning"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("paired", {"03_one_sample", "textbook"}),
        ("MANOVA", {"06_k_samples", "textbook"}),
        ("repeated measures", {"10_intraclass", "13_planned", "textbook"}),
    ],
)
def test_a_search_leads_with_the_pages_that_teach_it_and_quotes_only_prose(page, query, expected):
    page.goto(f"/search.html?q={query}")
    expect(page.locator(".search-summary")).to_contain_text("Search finished")
    page.wait_for_load_state("networkidle")
    links = page.locator("#search-results li a").evaluate_all("all => all.map(e => e.pathname)")
    assert set(links[: len(expected)]) == {f"/book/{name}.html" for name in expected}
    snippets = page.locator("#search-results p.context").all_text_contents()
    assert any(query in snippet for snippet in snippets)
    assert [x for x in snippets if re.search(r"\\|\b(ax|plt)\.\w|import |code cell", x)] == []


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("api", "mono_core.to_wide"),
        ("api", "mono_core.TreatmentEffect.tipping_point"),
        ("api", "mono_core.sample_size"),
        ("15_treatment", "summary"),
    ],
)
def test_a_link_lands_on_its_target_on_a_phone(page, name, place, motion):
    page.emulate_media(reduced_motion=motion)
    page.goto(f"/book/{name}.html#{place}")
    page.locator(".scrolls").first.wait_for(state="attached")
    page.evaluate(AT_REST)
    assert 0 <= page.locator(f'[id="{place}"]').bounding_box()["y"] < 120  # under the top bar


def test_a_reader_who_reloads_keeps_their_own_place(page):
    page.goto("/book/api.html#mono_core.to_wide")
    page.locator(".scrolls").first.wait_for(state="attached")
    page.evaluate("scrollBy(0, 5000)")
    page.evaluate(AT_REST)
    page.reload()
    page.locator(".scrolls").first.wait_for(state="attached")
    page.evaluate(AT_REST)
    expect(page.locator(":target")).not_to_be_in_viewport()


def test_a_formula_is_a_tab_stop_only_if_it_scrolls(page):
    _open(page, "book/03_one_sample")
    page.locator(".scrolls").first.wait_for(state="attached")
    first, stops = page.locator("div.solution button").first, []
    while not first.evaluate("e => e == document.activeElement"):
        page.keyboard.press("Tab")
        stops.append(page.evaluate("document.activeElement.className"))
        assert len(stops) < 200
    assert [x for x in stops if re.search("MathJax|math", x) and "scrolls" not in x] == []


def test_no_stop_or_comma_starts_a_line_after_a_formula(page):
    _open(page, "book/03_one_sample")
    page.evaluate(UNFOLD)
    for width in (350, 370, 390):
        page.set_viewport_size({**PHONE, "width": width})
        assert page.evaluate(STRANDED) == []
    page.add_style_tag(content=".unbroken { white-space: normal !important }")
    assert page.evaluate(STRANDED)


def test_the_contents_drawer_closes_after_a_tap(page):
    _open(page, "book/02_likelihood")
    page.locator(".secondary-toggle:visible").first.click()
    link = page.locator(".bd-sidebar-secondary a", has_text="Summary")
    link.click()
    expect(link).not_to_be_in_viewport()
    expect(page.locator("#summary > h2")).to_be_in_viewport()


def test_a_published_tables_row_labels_stay_in_view(page):
    _open(page, "book/published")
    page.evaluate(UNFOLD)
    page.evaluate(AT_REST)
    boxes = page.locator(".tag_hide-output .output.scrolls").all()
    assert len(boxes) > 20
    for box in boxes:
        box.evaluate("e => e.scrollLeft = e.scrollWidth")
        row = box.locator("tbody tr").last
        label, figure = (row.locator(tag).last.bounding_box() for tag in ("th", "td"))
        assert box.bounding_box()["x"] - 1 <= label["x"] <= figure["x"] - label["width"] + 1


def test_a_box_to_work_from_stands_out_on_screen_and_on_paper(page):
    _open(page, "book/04_exact")
    for medium in ("screen", "print"):
        page.emulate_media(media=medium)
        expect(page.locator(".admonition.method")).to_have_css("border-right-width", "2px")


def test_a_page_prints_black_on_white_from_the_dark_theme_and_is_put_back(page):
    page.add_init_script("localStorage.setItem('mode', 'dark')")
    page.goto("/book/06_k_samples.html?highlight=groups")
    page.locator("span.highlighted").first.wait_for(state="attached")
    page.locator(".scrolls").first.wait_for(state="attached")
    page.add_style_tag(content="img { visibility: hidden }")  # the figures keep their colours
    with pdfium.PdfDocument(page.pdf(print_background=True)) as printed:
        text = "".join(sheet.get_textpage().get_text_bounded() for sheet in printed)
        pixels = np.array([sheet.render(scale=0.5).to_numpy() for sheet in printed])
        words = [x for sheet in printed for x in sheet.get_objects([pdfium.raw.FPDF_PAGEOBJ_TEXT])]
        assert set(map(_ink, words)) == {(0, 0, 0)}
    assert np.median(pixels, axis=(1, 2, 3)).min() > 230
    assert text.startswith("6. k samples")
    assert re.findall("scroll →|Search Matches|code cell", text) == []
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    assert page.locator("article details[open], div.solution:not(.toggle-hidden)").count() == 0


def _ink(words):
    channels = [ctypes.c_uint() for _ in "rgba"]
    pdfium.raw.FPDFPageObj_GetFillColor(words, *channels)
    return tuple(channel.value for channel in channels[:3])


def test_search_finds_a_chapter(page):
    page.goto("/book/welcome.html")
    page.locator("button.search-button__button:visible").first.click()
    page.keyboard.type("Helmert\n")
    page.locator("#search-results a", has_text="The intraclass model").first.click()
    expect(page.locator("article h1").first).to_contain_text("The intraclass model")


def test_a_solution_unfolds(page):
    page.goto("/book/02_likelihood.html")
    solution = page.locator("div.solution").first
    folded = solution.bounding_box()["height"]
    solution.locator("button").first.click()
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))
    expect(solution.locator(".cell_output")).to_be_visible()
    assert solution.bounding_box()["height"] > 3 * folded


def test_a_click_on_a_solutions_title_opens_that_solution_alone(page):
    _open(page, "book/02_likelihood")
    solutions, address = page.locator("div.solution"), page.url
    assert solutions.count() >= 3
    for i, solution in enumerate(solutions.all()):
        solution.locator("> .admonition-title").click(position={"x": 60, "y": 15})  # on the words
        hidden = solutions.evaluate_all("all => all.map(e => e.matches('.toggle-hidden'))")
        assert hidden == [j > i for j in range(len(hidden))]
        assert page.url == address


def test_the_phone_menu_opens(page):
    page.goto("/book/welcome.html")
    link = page.locator(".bd-sidebar-primary a", has_text="Dropout and monotone data")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1").first).to_contain_text("Dropout and monotone data")
