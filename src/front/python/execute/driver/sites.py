"""The calls in a document, each with what the names around it stand for."""

from __future__ import annotations

import ast
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, Union

from .corpus import Document

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


class Imported(NamedTuple):
    module: str
    name: str | None


class Assigned(NamedTuple):
    """One of these expressions, a class statement, or a function that stands for its result."""

    nodes: list[ast.AST]
    names: Names


# None hides an outer meaning, as a parameter does.
Names = dict[str, Union[Imported, Assigned, None]]


class Site(NamedTuple):
    node: ast.Call | ast.Attribute
    names: Names


class Sites:
    def __init__(self, document: Document, outer: Names, fixtures: Names) -> None:
        self.by_name: dict[str, list[Site]] = defaultdict(list)
        self._document = document
        self._functions: list[tuple[ast.FunctionDef | ast.AsyncFunctionDef, ast.AST | None]] = []
        self.names = self._block(document.code, {}, is_top=True)
        self._fixtures = {**fixtures, **self.names}
        for function, owner in self._functions:
            self._function(function, owner)
        self._functions.clear()
        in_code, self.by_name = self.by_name, defaultdict(list)
        self._block(document.shown, {**outer, **self.names}, is_top=False)
        for name, sites in in_code.items():
            self.by_name[name] += sites

    def _block(self, body: list[ast.stmt], names: Names, is_top: bool) -> Names:
        for statement in body:
            inner = [each for each in ast.iter_child_nodes(statement) if isinstance(each, ast.stmt)]
            if isinstance(statement, FUNCTIONS):
                self._functions += [(statement, None)] * is_top
            elif isinstance(statement, ast.ClassDef):
                methods = (each for each in inner if is_top and isinstance(each, FUNCTIONS))
                self._functions += [(method, statement) for method in methods]
            else:
                self._note_uses(statement, names)
            if bound := dict(self._bindings(statement, names, is_top)):
                names = {**names, **bound}
            if inner and not isinstance(statement, (*FUNCTIONS, ast.ClassDef)):
                names = self._block(inner, names, is_top)
        return names

    def _function(self, function: ast.FunctionDef | ast.AsyncFunctionDef, owner: object) -> None:
        names = dict(self.names)
        for parameter in [*function.args.args, *function.args.kwonlyargs]:
            names[parameter.arg] = self._fixture(parameter.arg)
        for decorator in function.decorator_list:
            self._note_uses(decorator, self.names)
            names.update(_parametrized(decorator, self.names))
        if isinstance(owner, ast.ClassDef) and not self._document.module:
            for method in owner.body:
                if isinstance(method, FUNCTIONS) and method.name.lower().startswith("setup"):
                    names = self._block(method.body, names, is_top=False)
        self._block(function.body, names, is_top=False)

    def _fixture(self, name: str) -> Assigned | None:
        found = self._fixtures.get(name)
        if not isinstance(found, Assigned) or not isinstance(found.nodes[0], FUNCTIONS):
            return None
        return Assigned([ast.Call(ast.Name(name), [], [])], {name: found})

    def _note_uses(self, node: ast.AST, names: Names) -> None:
        pending = [node]
        while pending:
            node = pending.pop()
            children = list(ast.iter_child_nodes(node))
            if isinstance(node, ast.Call):
                self.by_name[callee_name(node)].append(Site(node, names))
                if isinstance(node.func, ast.Attribute):
                    children[0] = node.func.value
            elif isinstance(node, ast.Attribute):
                self.by_name[node.attr].append(Site(node, names))
            pending += [child for child in children[::-1] if not isinstance(child, ast.stmt)]

    def _bindings(
        self, statement: ast.stmt, names: Names, is_top: bool
    ) -> Iterator[tuple[str, Imported | Assigned | None]]:
        module = self._document.module if is_top else None
        if isinstance(statement, ast.Import):
            for alias in statement.names:
                top = alias.name.partition(".")[0]
                yield alias.asname or top, Imported(alias.name if alias.asname else top, None)
        elif isinstance(statement, ast.ImportFrom):
            source = self._absolute(statement)
            for alias in statement.names:
                yield alias.asname or alias.name, Imported(source, alias.name)
        elif isinstance(statement, (*FUNCTIONS, ast.ClassDef)):
            name = statement.name
            yield name, Imported(module, name) if module else Assigned([statement], names)
        elif isinstance(statement, ast.For):
            yield from _unpacked(statement.target, _elements(statement.iter, names), names)
        elif isinstance(statement, ast.With):
            for item in statement.items:
                if item.optional_vars:
                    yield from _unpacked(item.optional_vars, [item.context_expr], names)
        elif isinstance(statement, (ast.Assign, ast.AnnAssign)) and statement.value:
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            yield from _unpacked(target, [statement.value], names)

    def _absolute(self, statement: ast.ImportFrom) -> str:
        if not statement.level:
            return statement.module or ""
        parts = (self._document.module or "").split(".")
        parts += ["__init__"] * (self._document.path.stem == "__init__")
        return ".".join(filter(None, [*parts[: -statement.level], statement.module]))


def callee_name(call: ast.Call) -> str:
    return str(getattr(call.func, "id", getattr(call.func, "attr", "")))


def variable_name(node: ast.AST) -> str | None:
    """A field of a test case counts as a variable."""
    if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "self":
        return f"self.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None


def _unpacked(
    target: ast.expr, values: list[ast.AST], names: Names
) -> Iterator[tuple[str, Assigned | None]]:
    if name := variable_name(target):
        yield name, Assigned(values, names) if values else None
    elif isinstance(target, (ast.Tuple, ast.List)):
        rows = [_elements(value, names) for value in values]
        for index, part in enumerate(target.elts):
            yield from _unpacked(part, [row[index] for row in rows if index < len(row)], names)


def _elements(node: ast.AST, names: Names) -> list[ast.AST]:
    if isinstance(node, ast.Name) and isinstance(bound := names.get(node.id), Assigned):
        node = bound.nodes[0]
    return list(node.elts[:12]) if isinstance(node, (ast.List, ast.Tuple, ast.Set)) else []


def _parametrized(decorator: ast.expr, names: Names) -> Iterator[tuple[str, Assigned | None]]:
    if not isinstance(decorator, ast.Call) or callee_name(decorator) != "parametrize":
        return
    if len(decorator.args) == 2:
        labels = [each for each in ast.walk(decorator.args[0]) if isinstance(each, ast.Constant)]
        words = [word for each in labels for word in str(each.value).replace(",", " ").split()]
        targets: list[ast.expr] = [ast.Name(word) for word in words]
        target = targets[0] if len(targets) == 1 else ast.Tuple(targets)
        yield from _unpacked(target, _elements(decorator.args[1], names), names)
