"""The built book's files: its downloads and its links to the API. Run `make book` first."""

import inspect
import os
import re
import subprocess
import sys
from functools import cache
from zipfile import ZipFile

import pytest
from bs4 import BeautifulSoup

import mono_core as mc
from book._ext.addresses import repository
from tests.site.built import PAGES, SITE
from tests.support import ROOT

pytestmark = pytest.mark.browser

NOTEBOOKS = [name for name in PAGES if (ROOT / f"{name}.ipynb").exists()]


@cache
def _page(name):
    return BeautifulSoup((SITE / f"{name}.html").read_text("utf-8"), "html.parser")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reader")
    ZipFile(SITE / "downloads" / "mean-vectors.zip").extractall(folder)
    return folder / "mean-vectors"


def test_welcome_offers_the_zip_and_the_wheel_and_invents_no_repository():
    links = [link["href"] for link in _page("book/welcome").select("ul.downloads a")]
    wheel = f"mono_core-{mc.__version__}-py3-none-any.whl"
    expected = ["../downloads/mean-vectors.zip", f"../downloads/{wheel}", repository(os.environ)]
    assert links == list(filter(None, expected))


def test_the_zip_has_what_its_requirements_name(unpacked):
    wheel, *pins = (unpacked / "requirements.txt").read_text().splitlines()
    assert (unpacked / wheel).read_bytes() == (SITE / "downloads" / wheel).read_bytes()
    assert {"numpy", "pandas", "jupyterlab"} <= {pin.partition("==")[0] for pin in pins}


def test_the_wheel_analyses_the_zips_data(unpacked, tmp_path):
    ZipFile(next(unpacked.glob("*.whl"))).extractall(tmp_path)
    code = (
        "import mono_core as mc; blues = mc.read_table('data/btheb.csv', index='id');"
        "print(round(mc.k_sample(blues, 'group').pvalue, 3), mc.__file__)"
    )
    variables = {**os.environ, "PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-c", code]
    shown = subprocess.check_output(command, cwd=unpacked / "book", env=variables, text=True)
    assert shown.startswith(f"0.306 {tmp_path}")


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebooks_data_are_in_the_zip_and_are_downloads_on_its_page(name, unpacked):
    source = (unpacked / f"{name}.ipynb").read_text("utf-8")
    assert "{download}" not in source
    links = _page(name).select("article a[download]")
    served = {(SITE / "book" / link["href"]).read_bytes() for link in links}
    for file in set(re.findall(r"\]\((data/\w+\.csv)\)", source)):
        assert (unpacked / "book" / file).read_bytes() in served, file


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_each_calls_first_use_links_to_the_api(name):
    documented = {entry["id"] for entry in _page("book/api").select("dt[id]")}
    linked = set()
    for element in _page(name).select("article :is(code.literal, .cell_input pre)"):
        if element.name == "pre":
            beside = element.parent.parent.find_next_sibling("p", class_="api-links")
            links = beside("a") if beside else []
            used = re.findall(r"^[^#\n]*?\bmc\.([\w.]+)\(", element.text, re.MULTILINE)
        elif element.find_parent(re.compile(r"h\d")) or element.find_parent(class_="api-links"):
            continue
        elif element.find_parent("a") and not element.find_parent(class_="api-link"):
            continue  # the text of an author's own link
        else:
            links = element.find_parents("a")
            used = re.findall(r"^(?:mc\.|(?=treatment_effect))([\w.]+)", element.text)
        linked |= {link["href"].removeprefix("api.html#") for link in links}
        assert {f"mono_core.{call}" for call in used} & documented <= linked


def test_a_results_method_links_to_its_own_class():
    for name, entry in [
        ("book/13_planned", "ModelFit.effects"),
        ("book/16_unseen", "TreatmentEffect.tipping_point"),
    ]:
        assert _page(name).select(f'a.api-link[href="api.html#mono_core.{entry}"]')


def test_the_apis_contents_show_every_function():
    shown = _page("book/api").select(".bd-toc-nav ul.visible > li > a")
    functions = [name for name in mc.__all__ if inspect.isfunction(getattr(mc, name))]
    assert {f"#mono_core.{name}" for name in functions} <= {link["href"] for link in shown}


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_pages_figures_count_from_one(name):
    labels = [label.text for label in _page(name).select("figcaption .caption-number")]
    numbers = [int(re.findall(r"\d+", label)[-1]) for label in labels]
    assert numbers == list(range(1, len(numbers) + 1))
