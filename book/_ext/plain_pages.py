"""Write a page for a reader's own notebook program, with the site's numbers and captions."""

import re
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from .plain_markdown import folded, plain
from .references import References

# A solution runs over several cells. Its start names the exercise, and its end does not.
SOLUTION_MARK = re.compile(
    r"^:{3,}\{solution-(?:start|end)\} *(.*)\n(?::[\w-]+:.*\n)*:{3,}$", re.MULTILINE
)


def plain_page(
    path: Path, references: References, first_cell: str | None = None
) -> str:
    """The text of the file to hand out. A notebook starts with the code `first_cell`."""
    if path.suffix == ".md":
        return plain(path.read_text("utf-8"), references)

    notebook = nbformat.read(path, as_version=4)
    cells = list(plain_cells(notebook.cells, references))
    if chapter := references.chapter():
        cells[0].source = cells[0].source.replace("# ", f"# {chapter}. ", 1)
    if works := references.works(only_cited=True):
        cells.append(new_markdown_cell(f"## Works cited\n\n{works}"))
    if first_cell:
        cells.insert(0, new_code_cell(first_cell))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # or each build would draw new ones
    notebook.cells = cells
    return str(nbformat.writes(notebook))


def plain_cells(
    cells: list[NotebookNode], references: References
) -> Iterator[NotebookNode]:
    begun = set()
    for piece, exercise in _pieces(cells):
        title = f"Solution to {references.name(exercise)}" if exercise else None
        if piece.cell_type == "code":
            yield _code(piece, title)
            text = _caption(piece, references)
        else:
            text = piece.source
        text = plain(text, references).strip()
        if text and title:
            text = folded(f"{title}, continued" if title in begun else title, text)
            begun.add(title)
        if text:
            yield new_markdown_cell(text)


def _pieces(cells: list[NotebookNode]) -> Iterator[tuple[NotebookNode, str]]:
    """The cells, cut where a solution starts or ends, each with the exercise it solves."""
    exercise = ""
    for cell in cells:
        if cell.cell_type == "code":
            yield cell, exercise
            continue
        before, *rest = SOLUTION_MARK.split(cell.source)
        yield new_markdown_cell(before), exercise
        for exercise, text in zip(rest[::2], rest[1::2], strict=True):
            yield new_markdown_cell(text), exercise


def _code(cell: NotebookNode, solution: str | None) -> NotebookNode:
    """The cell, folded as it is on the site."""
    tags = cell.metadata.get("tags", [])
    code = deepcopy(cell)
    code.metadata = NotebookNode()
    if solution:  # a folded cell still shows its first line
        code.source = f"# {solution}: the code\n{cell.source}"
    if solution or "hide-input" in tags:
        code.metadata.jupyter = {"source_hidden": True}
        code.metadata.cellView = "form"  # Colab's word for the same
    if solution or "hide-output" in tags:
        code.metadata.setdefault("jupyter", {})["outputs_hidden"] = True
        code.metadata.collapsed = True
    for output in filter(_moves, code.outputs):
        del output.data[
            "text/html"
        ]  # a stored script is not trusted, so show the still
    return code


def _moves(output: NotebookNode) -> bool:
    return {"image/png", "text/html"} <= set(output.get("data", {}))


def _caption(cell: NotebookNode, references: References) -> str:
    figure = cell.metadata.get("mystnb", {}).get("figure")
    if not figure:
        return ""
    caption = f"**{references.name(figure['name'])}** {figure['caption']}"
    if any(map(_moves, cell.outputs)):
        caption += " *To move this figure, run the cells down to here.*"
    return caption
