"""What the site prints for a label or a citation, and where a link leads, as Markdown."""

from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


class References:
    """The references of one page, once Sphinx has numbered the whole book.

    Args:
        app: The build.
        docname: The page.
        site: The address that links lead to. If None, they lead to the files of the zip.
    """

    def __init__(self, app: Sphinx, docname: str, site: str | None) -> None:
        self._app, self._docname, self._site = app, docname, site
        self._citations = app.env.domaindata["cite"]["citations"]
        self._sections = app.env.domaindata["std"]["labels"]
        self._numbered = {
            label: (page, kind, ".".join(map(str, number)))
            for page, kinds in app.env.toc_fignumbers.items()
            for kind, numbers in kinds.items()
            for label, number in numbers.items()
        }
        self.cited: set[str] = set()

    def chapter(self) -> int | None:
        numbers = self._app.env.toc_secnumbers.get(self._docname, {}).get("")
        return numbers[0] if numbers else None

    def name(self, label: str) -> str:
        """Such as "Theorem 3.1", "Fig. 3.2", "(3.4)", or a section's title."""
        if label in self._numbered:
            _, kind, number = self._numbered[label]
            forms = {"displaymath": f"({number})", "figure": f"Fig. {number}"}
            return forms.get(kind, f"{kind.capitalize()} {number}")
        if label in self._sections:
            return str(self._sections[label][2])
        logger.warning("a download cannot name %s", label, location=self._docname)
        return label

    def address(self, target: str) -> str | None:
        """Where a label or a file is. None for a numbered item of this very page."""
        if target in self._numbered:
            page = self._numbered[target][0]
            return None if page == self._docname else self._page(page, target, "")
        if target in self._sections:
            page, label, title = self._sections[target]
            heading = "#" + quote(title.replace(" ", "-"))  # as Jupyter names a heading
            if page == self._docname:
                return heading
            return self._page(page, label, heading)
        file, mark, label = target.partition("#")
        if self._site and file.startswith("data/"):
            return f"{self._site}/downloads/{file}"
        if self._site and file.endswith((".ipynb", ".md")) and "://" not in file:
            return f"{self._site}/book/{file.rpartition('.')[0]}.html{mark}{label}"
        return target

    def citation(self, role: str, keys: str) -> str:
        """Such as "Rubin (1976)" for the role "t", and "(Rubin, 1976)" for "p"."""
        self.cited.update(key.strip() for key in keys.split(","))
        app, node = self._app, pending_xref()
        shown = app.env.domains["cite"].resolve_xref(
            app.env, self._docname, app.builder, role, keys, node, nodes.inline()
        )
        return shown.astext().replace("[", "(").replace("]", ")") if shown else keys

    def works(self, only_cited: bool) -> str:
        """The bibliography's entries, as a list."""
        entries = [
            citation.formatted_entry.text.render_as("text")
            for citation in self._citations
            if citation.key in self.cited or not only_cited
        ]
        return "\n".join(f"- {entry}" for entry in entries)

    def _page(self, docname: str, label: str, heading: str) -> str:
        if self._site:
            return f"{self._site}/{docname}.html#{label}"
        return Path(self._app.env.doc2path(docname)).name + heading
