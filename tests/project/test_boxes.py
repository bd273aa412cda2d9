"""The box to work from that ends each method's summary: its form, and that its code runs."""

import ast
import re

import nbformat
import pytest

from tests.support import ROOT

# The first chapter sets the scene and the last is a case study, so neither has a method.
METHODS = sorted((ROOT / "book").glob("[0-9]*.ipynb"))[1:-1]
BOX = re.compile(
    r"""
    ::::\{admonition\}\ To\ work\ from:\ [^\n]+\n:class:\ method\n\n
    \*\*It\ assumes\*\*\ .+
    \*\*Steps\*\*\n\n1\.\ .+
    \*\*The\ call\*\*\n\n```python\n(?P<code>.+?)```.+
    \*\*A\ sentence\ to\ report:\*\*\ "[^\n]+"\n
    ::::\s+\#\#\ Exercises
    """,
    re.VERBOSE | re.DOTALL,
)


def _text(path, kind):
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == kind)


def _names_read(statement):
    """The names whose earlier values a statement uses. A loop supplies its own variables."""
    read, own = set(), set()
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            read.add(node.id)
        elif isinstance(node, ast.AugAssign):
            read |= _names_set(node.target)
        elif isinstance(node, ast.For | ast.comprehension):
            own |= _names_set(node.target)
    return read - own


def _names_set(statement):
    """The names that a statement binds, or whose contents it changes, as `table["x"] = 0` does."""
    if isinstance(statement, ast.FunctionDef):
        return {statement.name}
    names = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.alias):
            names.add(node.asname or node.name)
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            names.add(re.match(r"\w*", ast.unparse(node)).group())
    return names


def statements_needed(chapter, box):
    """The box, after those of the chapter's statements that it needs. The rest take minutes."""
    own = ast.parse(box).body
    wanted, needed = set(), []
    for statement in reversed(ast.parse(chapter).body + own):
        if statement in own or _names_set(statement) & wanted:
            needed.insert(0, statement)
            if isinstance(statement, ast.Assign):  # it replaces any earlier value
                wanted -= {ast.unparse(target) for target in statement.targets}
            wanted |= _names_read(statement)
    return ast.unparse(ast.Module(needed, type_ignores=[]))


def test_a_box_gets_the_last_value_of_each_name_and_nothing_else():
    chapter = "import math\nx = 1\ny = 2\nx = [math.pi]\ny += 1\nx[0] = y\nz = 3"
    needed = "import math\ny = 2\nx = [math.pi]\ny += 1\nx[0] = y\nprint(x)"
    assert statements_needed(chapter, "print(x)") == needed


@pytest.mark.parametrize("path", METHODS, ids=lambda path: path.stem)
def test_a_method_ends_its_summary_with_one_box_of_four_parts(path):
    prose = _text(path, "markdown")
    assert prose.count("{admonition} To work from") == 1
    assert BOX.search(prose.split("\n## Summary\n")[1])


@pytest.mark.long
@pytest.mark.parametrize("path", METHODS, ids=lambda path: path.stem)
def test_the_code_of_a_box_runs_after_its_chapter(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    box = BOX.search(_text(path, "markdown"))["code"]
    exec(statements_needed(_text(path, "code"), box), {})
