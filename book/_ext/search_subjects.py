"""Put a page first in a search for one of its `search_subjects` in `_config.yml`.

Sphinx scores a phrase by its single words, so "sample size" favours any heading with
"sample" in it. But it ranks a main entry of the index above all of those.
The page of results also gets `snippets.js`.
"""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx


def add_entries(app: Sphinx, doctree: nodes.document) -> None:
    if subjects := app.config.search_subjects.get(app.env.docname):
        section = doctree.next_node(nodes.section)
        entries = [("single", x, section["ids"][0], "main", None) for x in subjects]
        section += addnodes.index(entries=entries)


def add_script(app: Sphinx, pagename: str, *_: object) -> None:
    if pagename == "search":
        app.add_js_file("snippets.js")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", add_script)
    app.add_config_value("search_subjects", {}, "env")
    app.connect("doctree-read", add_entries)
