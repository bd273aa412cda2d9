"""Where the book is published, if the build is told; and the Binder button that follows."""

import os
from collections.abc import Mapping

from sphinx.application import Sphinx
from sphinx.config import Config

BINDER_HOSTS = ("https://github.com/", "https://gitlab.com/")


def site(variables: Mapping[str, str]) -> str | None:
    """The address in `BOOK_SITE`, which is that of the folder with `index.html`."""
    return variables.get("BOOK_SITE", "").rstrip("/") or None


def repository(variables: Mapping[str, str]) -> str | None:
    """The address in `BOOK_REPOSITORY`, or else the one that GitHub Actions sets."""
    if address := variables.get("BOOK_REPOSITORY"):
        return address
    server, name = map(variables.get, ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY"))
    return f"{server}/{name}" if server and name else None


def binder_options(source: str | None) -> dict[str, object]:
    """The theme's options for its button, if it can link Binder to this repository."""
    if not source or not source.startswith(BINDER_HOSTS):
        return {}
    return {
        "repository_url": source.removesuffix(".git"),
        "repository_branch": "HEAD",
        "launch_buttons": {
            "binderhub_url": "https://mybinder.org",
            "notebook_interface": "jupyterlab",
        },
    }


def add_binder_button(app: Sphinx, config: Config) -> None:
    config.html_theme_options.update(binder_options(repository(os.environ)))


def setup(app: Sphinx) -> None:
    app.connect("config-inited", add_binder_button)
