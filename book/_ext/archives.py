"""Make the package's wheel, and the zip that lets a reader run the chapters."""

import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

FOLDER = "mean-vectors"
# What a reader needs beside the package and its own dependencies.
TOOLS = {"ipykernel", "jupyterlab"}


def make_wheel(root: Path, folder: Path) -> Path:
    """Build offline, and from a copy, so that setuptools leaves nothing in `root`."""
    build = "import sys, setuptools.build_meta as b; b.build_wheel(sys.argv[1])"
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(root / "mono_core", Path(copy, "mono_core"))
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(root / name, copy)
        command = [sys.executable, "-c", build, str(folder.resolve())]
        subprocess.run(command, cwd=copy, check=True, stdout=subprocess.DEVNULL)
    (wheel,) = folder.glob("*.whl")
    return wheel


def make_zip(root: Path, pages: Mapping[Path, str], wheel: Path) -> Path:
    """Pack this text for each page, and `book/data`. The key is in neither."""
    data = root / "book" / "data"
    files = [*data.glob("*.csv"), data / "README.md"]
    files += [root / "book" / "references.bib", root / "LICENSE"]
    path = wheel.with_name(f"{FOLDER}.zip")
    with ZipFile(path, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for page, text in sorted(pages.items()):
            archive.writestr(f"{FOLDER}/{page.relative_to(root).as_posix()}", text)
        for file in sorted(files):
            archive.write(file, FOLDER / file.relative_to(root))
        archive.write(wheel, f"{FOLDER}/{wheel.name}")
        archive.writestr(f"{FOLDER}/requirements.txt", _requirements(root, wheel))
    return path


def _requirements(root: Path, wheel: Path) -> str:
    """The wheel, and the versions that made the stored outputs."""
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    needed = TOOLS | set(map(_name, project["dependencies"]))
    lines = (root / "requirements.txt").read_text("utf-8").splitlines()
    pins = [line for line in lines if _name(line) in needed]
    return "\n".join([f"./{wheel.name}", *pins, ""])


def _name(requirement: str) -> str:
    return re.split("[<=>~]", requirement)[0]
