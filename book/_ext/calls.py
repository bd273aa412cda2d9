"""Which entry of the API a call in a page's code, or a name in its prose, stands for.

Nothing is run. We follow a variable by the return annotation of the call that made it,
so that `fit.effects()` and `effect.effects()` each find their own class's entry.
"""

import ast
import inspect
import re
import typing
from collections.abc import Iterable

import mono_core

_MENTION = re.compile(r"\.?(?P<name>[A-Za-z_][\w.]*)(?P<arguments>\(.*\))?(\.\w+)*")


class Calls:
    """The calls of one page. Pass it all the page's code, in order, before its prose.

    Args:
        entries: The full names of what the API page documents.
    """

    def __init__(self, entries: Iterable[str]) -> None:
        self._entries = set(entries)
        self._variables: dict[str, object] = {"mc": mono_core, "mono_core": mono_core}
        self._called: set[str] = set()
        self._own_names: set[str] = set()
        self._strings: set[object] = set()

    def in_code(self, source: str) -> list[str]:
        """The entries that this code calls, in the order written."""
        try:
            tree = ast.parse(source)
        except SyntaxError:
            return []
        found = []
        for node in sorted(ast.walk(tree), key=_end):
            if isinstance(node, ast.Call) and (entry := self._entry(node.func)):
                found.append(entry)
            self._remember(node)
        self._called.update(found)
        return list(dict.fromkeys(found))

    def in_prose(self, literal: str) -> str | None:
        """The entry that a literal names, or None if there is any doubt."""
        if not (mention := _MENTION.fullmatch(literal)):
            return None
        name = mention["name"]
        if "." in name:
            if f"mono_core.{name}" in self._entries:
                return f"mono_core.{name}"
            try:
                return self._entry(ast.parse(name, mode="eval").body)
            except SyntaxError:
                return None
        return self._bare(name, has_brackets=bool(mention["arguments"]))

    def _bare(self, name: str, has_brackets: bool) -> str | None:
        if name in self._own_names and not has_brackets:
            return None
        namesakes = {entry for entry in self._entries if entry.endswith(f".{name}")}
        if called := namesakes & self._called:
            return _only(called)
        if name in self._strings:  # such as a column called "power"
            return None
        if f"mono_core.{name}" in namesakes:
            return f"mono_core.{name}"
        return _only(namesakes) if has_brackets or "_" in name else None

    def _remember(self, node: ast.AST) -> None:
        match node:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                self._variables[name] = self._kind(value)
            case ast.Name(id=name, ctx=ast.Store()) | ast.FunctionDef(name=name):
                self._own_names.add(name)
            case ast.arg(arg=name) | ast.keyword(arg=str(name)):
                self._own_names.add(name)
            case ast.Constant(value=value):
                self._strings.add(value)

    def _entry(self, node: ast.expr) -> str | None:
        if not isinstance(node, ast.Attribute):
            return None
        owner = self._kind(node.value)
        if inspect.ismodule(owner):
            names = [f"{owner.__name__}.{node.attr}"]
        elif inspect.isclass(owner):
            names = [f"mono_core.{x.__name__}.{node.attr}" for x in owner.__mro__]
        else:
            return None
        return next((name for name in names if name in self._entries), None)

    def _kind(self, node: ast.expr) -> object:
        """The module or function that an expression names, or its value's class."""
        match node:
            case ast.Name(id=name):
                return self._variables.get(name)
            case ast.Attribute(value=value, attr=name):
                member = getattr(self._kind(value), name, None)
                return _returned(member.fget) if type(member) is property else member
            case ast.Call(func=function):
                called = self._kind(function)
                return called if inspect.isclass(called) else _returned(called)
        return None


def _end(node: ast.AST) -> tuple[int, int, bool]:
    """Sorts a call after its arguments, and an assignment after its value."""
    line, column = getattr(node, "end_lineno", 0), getattr(node, "end_col_offset", 0)
    return line, column, isinstance(node, ast.stmt)


def _returned(function: object) -> object:
    annotation = getattr(function, "__annotations__", {}).get("return")
    if isinstance(annotation, str):
        return getattr(mono_core, annotation, None)
    return None if typing.get_origin(annotation) else annotation


def _only(entries: set[str]) -> str | None:
    return next(iter(entries)) if len(entries) == 1 else None
