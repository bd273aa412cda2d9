"""Put the wheel, the data, the zip and each page's plain copy on the site.

The first page lists the zip and the wheel. The list replaces the comment
`<!-- downloads -->`, which a notebook does not show. It includes the repository only if
the build knows its address.
"""

import os
import shutil
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.osutil import relative_uri

from .addresses import repository, site
from .archives import make_wheel, make_zip
from .first_cell import first_cell
from .plain_pages import plain_page
from .references import References

FOLDER = "downloads"
MARK = "<!-- downloads -->"
CONTENTS = {
    ".zip": "every notebook, the data files and the package",
    ".whl": "the package alone",
}


def make_files(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Make the files afresh, and ask for the page that lists them to be rewritten."""
    if app.builder.format != "html":
        return []
    root, folder = Path(app.srcdir), Path(app.outdir, FOLDER)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "data").mkdir()
    for file in root.glob("book/data/*.csv"):
        shutil.copy(file, folder / "data")
    paths = {name: Path(env.doc2path(name)) for name in env.found_docs}
    pages = {
        path: plain_page(path, References(app, name, site=None))
        for name, path in paths.items()
    }
    make_zip(root, pages, make_wheel(root, folder))
    return [app.config.root_doc]


def replace_sources(app: Sphinx, error: Exception | None) -> None:
    """Put each page's plain copy where its download button leads."""
    if error or app.builder.format != "html":
        return
    address = site(os.environ)
    (wheel,) = Path(app.outdir, FOLDER).glob("*.whl")
    for name in app.env.found_docs:
        path, code = Path(app.env.doc2path(name)), None
        if address and path.suffix == ".ipynb":
            notebook = nbformat.read(path, as_version=4)
            code = first_cell(notebook, f"{address}/{FOLDER}", wheel.name)
        text = plain_page(path, References(app, name, address), code)
        Path(app.outdir, "_sources", name + path.suffix).write_text(text, "utf-8")


def list_files(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    marks = [x for x in doctree.findall(nodes.raw) if x.astext().strip() == MARK]
    if not marks or app.builder.format != "html":
        return
    page = app.builder.get_target_uri(docname)
    items = nodes.bullet_list(classes=["downloads"])
    for suffix, contents in CONTENTS.items():
        (file,) = Path(app.outdir, FOLDER).glob(f"*{suffix}")
        address = relative_uri(page, f"{FOLDER}/{file.name}")
        size = file.stat().st_size / 1e6
        items += _item(file.name, address, f"{contents} ({size:.1f} MB)")
    if source := repository(os.environ):
        items += _item("The repository", source, "the source of the book and package")
    marks[0].replace_self(items)


def _item(text: str, address: str, contents: str) -> nodes.list_item:
    link = nodes.reference(text=text, refuri=address)
    paragraph = nodes.paragraph("", "", link, nodes.Text(f": {contents}."))
    return nodes.list_item("", paragraph)


def setup(app: Sphinx) -> None:
    app.connect("env-get-updated", make_files, priority=950)  # once all is numbered
    app.connect("build-finished", replace_sources)
    app.connect("doctree-resolved", list_files)
