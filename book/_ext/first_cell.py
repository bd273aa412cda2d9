"""The cell that lets a notebook run when it was downloaded alone, as on Colab."""

import json
import re

import nbformat

TEMPLATE = """\
# Run this cell first. It installs the book's package, mono_core, and fetches the data
# files that this notebook reads. It takes from the book's site only what is missing.
from importlib.util import find_spec
from pathlib import Path
from urllib.request import urlopen

DOWNLOADS = {downloads}
DATA_FILES = {files}

if find_spec("mono_core") is None:
    print(f"Installing mono_core from {{DOWNLOADS}}, and the libraries that it needs.")
    %pip install --quiet {{DOWNLOADS}}/{wheel}

for file in map(Path, DATA_FILES):
    if not file.exists():
        print(f"Fetching {{file.as_posix()}}.")
        file.parent.mkdir(exist_ok=True)
        with urlopen(f"{{DOWNLOADS}}/{{file.as_posix()}}") as response:
            file.write_bytes(response.read())"""


def first_cell(notebook: nbformat.NotebookNode, downloads: str, wheel: str) -> str:
    """The code, given the address of the site's downloads and the wheel's file name."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    files = sorted(set(re.findall(r'"(data/\w+\.csv)"', code)))
    return TEMPLATE.format(
        downloads=json.dumps(downloads), files=json.dumps(files, indent=4), wheel=wheel
    )
