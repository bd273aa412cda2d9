"""The book's own Sphinx extensions, which `_config.yml` loads as one."""

from sphinx.application import Sphinx

EXTENSIONS = [
    "addresses",
    "api_links",
    "downloads",
    "figure_numbers",
    "punctuation",
    "search_subjects",
]


def setup(app: Sphinx) -> None:
    for name in EXTENSIONS:
        app.setup_extension(f"{__name__}.{name}")
