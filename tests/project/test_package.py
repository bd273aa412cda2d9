"""The shape of the package: its layers and its distribution."""

import ast
import re
import shutil
import subprocess
import sys
from collections import Counter
from importlib.util import resolve_name

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "mono_core"
LAYERS = [
    ["text"],
    ["errors"],
    ["core"],
    ["mixed"],
    ["trial"],
    ["nulls"],
    ["data", "datasets"],
    ["plans"],
    ["reshaping"],
    ["files"],
    ["report"],
    ["analysis"],
    [
        *["unstructured", "submean", "intraclass", "general", "treatment"],
        *["checks", "planning"],
    ],
    ["published"],
    ["__init__"],
]
HEIGHT = {name: height for height, names in enumerate(LAYERS) for name in names}


def _imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_only_down_the_layers():
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in _imports(path):
            top, _, rest = name.partition(".")
            if top == "mono_core" and (other := rest.partition(".")[0]) != layer:
                assert HEIGHT[other] < HEIGHT[layer], (path, name)
            assert top != "pandas" or HEIGHT[layer] >= HEIGHT["data"], path


def test_no_analysis_reads_a_file():
    for path in PACKAGE.rglob("*.py"):
        if path != PACKAGE / "__init__.py" and "files" not in path.relative_to(PACKAGE).parts:
            assert not any(name.startswith("mono_core.files") for name in _imports(path)), path


def test_no_two_modules_or_classes_share_a_name():
    paths = [path for path in PACKAGE.rglob("*.py") if not path.name.startswith("__")]
    names = [path.name for path in paths]
    for path in paths:
        names += re.findall(r"^class ([A-Z]\w*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_contributing_leads_from_every_chapter_to_files_that_exist():
    page = (ROOT / "book" / "contributing.md").read_text(encoding="utf-8")
    table = page.split("## From a chapter to its code")[1].split("\n## ")[0]
    assert {int(n) for n in re.findall(r"(?:\| |, )(\d+) \w", table)} == set(range(1, 19))
    chapters = "".join(x.read_text(encoding="utf-8") for x in (ROOT / "book").glob("*.ipynb"))
    names = re.findall(r"`(\w+/\w+\.py)`", table) + re.findall(r"`mono_core/(\S+\.py)`", chapters)
    assert [name for name in names if not (PACKAGE / name).exists()] == []


def test_contributing_lists_every_layer_from_the_top_down():
    page = (ROOT / "book" / "contributing.md").read_text(encoding="utf-8")
    table = page.split("## The layers")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    listed = [name for cell in cells for name in re.findall(r"`(\w+)/?`", cell)]
    assert set(listed) == set(HEIGHT) - {"__init__"}
    assert listed == sorted(listed, key=lambda name: -HEIGHT[name])


def test_importing_loads_neither_matplotlib_nor_the_excel_reader():
    code = "import sys, mono_core; print({'matplotlib', 'python_calamine'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.long
def test_the_readmes_analysis_runs_from_a_built_wheel_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(PACKAGE, source / "mono_core")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run(
        [sys.executable, "-m", "pip", *install, "--target", tmp_path / "site", source], check=True
    )

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    analysis = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    extras = "import matplotlib.style; matplotlib.style.use('mono_core.report.book');"
    code = f"{analysis}\n{extras} print(len(mc.published.cells()), mc.__file__)"
    shutil.copytree(ROOT / "book" / "data", tmp_path / "site" / "book" / "data")
    command = [sys.executable, "-W", "error::UserWarning", "-X", "utf8", "-c", code]
    shown = subprocess.check_output(command, cwd=tmp_path / "site", encoding="utf-8")
    assert re.search(r"p-value +0.306", shown) and str(tmp_path / "site") in shown
    assert re.search(r"pd_visit5 +-0.3738 .* -0.4227 -0.3248", shown)
    assert re.search(r"Subjects +823 .* all of them counted", shown)
    assert (tmp_path / "site" / "mono_core" / "py.typed").exists()
