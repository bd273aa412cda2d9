"""Nothing that a student is handed contains any of the key."""

import io
import re
import shlex
import subprocess
from pathlib import PurePosixPath
from zipfile import ZipFile

import nbformat
import pytest

from tests.site.built import PAGES, SITE
from tests.support import ROOT

KEY = ROOT / "book" / "key"

pytestmark = pytest.mark.skipif(not KEY.exists(), reason="this copy has no key")


def _unpacked(files):
    """The files, as (name, bytes), and those inside any zip or wheel among them."""
    for name, content in files:
        yield name, content
        if name.endswith((".zip", ".whl")):
            archive = ZipFile(io.BytesIO(content))
            yield from _unpacked((x, archive.read(x)) for x in archive.namelist())


def leaks(*paths):
    """The files that lie in a folder `key`, copy a stored answer, or have a key's title."""
    stored = {path.read_bytes() for path in KEY.glob("data/**/*.csv")}
    titles = {
        nbformat.read(path, as_version=4).cells[0].source.splitlines()[0].lstrip("# ")
        for path in KEY.glob("*.ipynb")
    }
    title = re.compile("|".join(map(re.escape, titles)).encode())
    files = ((f"{x.parent.name}/{x.name}", x.read_bytes()) for x in paths)
    return [
        name
        for name, content in _unpacked(files)
        if "key" in PurePosixPath(name).parts or content in stored or title.search(content)
    ]


def test_a_leak_is_found_under_another_name_inside_a_zip(tmp_path):
    with ZipFile(tmp_path / "bad.zip", "w") as archive:
        archive.write(KEY / "01_dropout.ipynb", "a.ipynb")
        archive.write(next(KEY.glob("data/**/*.csv")), "b.csv")
        archive.writestr("book/key/c.txt", "")
    assert {"a.ipynb", "b.csv", "book/key/c.txt"} <= set(leaks(tmp_path / "bad.zip"))


def test_no_file_that_only_the_key_reads_is_among_the_books_data():
    sources = [path for name in PAGES for path in ROOT.glob(f"{name}.*")]
    book = "".join(path.read_text("utf-8") for path in sources)
    key = "".join(path.read_text("utf-8") for path in KEY.glob("*.ipynb"))
    names = [path.name for path in (ROOT / "book" / "data").glob("*.csv")]
    assert [name for name in names if name in key and name not in book] == []


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="the command needs a clone")
def test_the_students_zip_of_the_teachers_page_leaves_out_the_key(tmp_path):
    page = (ROOT / "book" / "teachers.md").read_text("utf-8")
    (command,) = re.findall(r"^git archive .*", page, re.MULTILINE)
    subprocess.run(["git", "clone", "--quiet", "--shared", ROOT, tmp_path], check=True)
    subprocess.run(shlex.split(command), cwd=tmp_path, check=True)
    students = tmp_path / "students.zip"
    assert leaks(students) == []
    needed = {"Makefile", "book/01_dropout.ipynb", "book/data/btheb.csv"}
    assert needed <= set(ZipFile(students).namelist())


@pytest.mark.browser
def test_the_site_and_its_downloads_leave_out_the_key():
    files = [path for path in SITE.rglob("*") if path.is_file()]
    assert {".zip", ".whl", ".html"} <= {path.suffix for path in files}
    assert leaks(*files) == []
    assert list(SITE.rglob("key")) == []
