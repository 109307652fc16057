"""Rewrites an expression from a test or a call site so that it stands alone in a step."""

from __future__ import annotations

import ast
import copy
import sys
from collections.abc import Callable
from typing import Any

from . import corpus, sites
from .prelude import NAME, Prelude
from .sites import Assigned, Imported, Names

VARIANTS = 6
DEPTH = 14
# What they make depends on their arguments alone.
VALUE_MODULES = set(
    "abc collections dataclasses datetime decimal enum fractions functools math operator pathlib "
    "re string types typing typing_extensions".split()
)
VALUE_BUILTINS = set(
    "abs bool bytearray bytes complex dict float frozenset int len list max min object property "
    "range set slice sorted str sum tuple type classmethod staticmethod super".split()
)
BINDING = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.NamedExpr)
UNFIT = (ast.Await, ast.JoinedStr, ast.Yield, ast.YieldFrom)


class Inliner:
    def __init__(
        self,
        prelude: Prelude,
        package: str,
        known_private: set[str],
        arguments_of: Callable[[str, int], list[ast.AST]],
    ) -> None:
        """`arguments_of` says what is passed to a callee elsewhere, in place of what is unknown."""
        self._prelude = prelude
        self._package = package
        self._known_private = known_private
        self._arguments_of = arguments_of

    def inlined(self, node: ast.AST, names: Names, depth: int = DEPTH) -> list[ast.AST]:
        """Some expressions that it may stand for, or none."""
        if not depth or isinstance(node, (*BINDING, *UNFIT)):
            return []
        if isinstance(node, ast.Constant):
            return [node]
        if name := sites.variable_name(node):
            if name in names or "." not in name:
                return self._variable(name, names, depth - 1)
        if isinstance(node, ast.Attribute) and self._is_private(node.attr):
            return []
        if isinstance(node, ast.Attribute) and (module := self._own_module(node.value, names)):
            return self._imported(Imported(module, node.attr))
        if isinstance(node, ast.Lambda):
            names = _with_parameters(node.args, names)
        if isinstance(node, ast.Call):
            return self._call(node, names, depth - 1)
        return self._rebuilt(node, lambda child: self.inlined(child, names, depth - 1))

    def _variable(self, name: str, names: Names, depth: int) -> list[ast.AST]:
        bound = names.get(name)
        if isinstance(bound, Imported):
            return self._imported(bound)
        if bound is None:
            return [ast.Name(name)] if name in VALUE_BUILTINS and name not in names else []
        first = bound.nodes[0]
        if isinstance(first, ast.arg):
            return [ast.Name(name)]
        if isinstance(first, ast.ClassDef):
            return self._class(first, bound.names, depth)
        if isinstance(first, sites.FUNCTIONS):
            return []
        return [each for node in bound.nodes for each in self.inlined(node, bound.names, depth)]

    def _own_module(self, node: ast.AST, names: Names) -> str | None:
        bound = names.get(getattr(node, "id", ""))
        path = ".".join(filter(None, bound)) if isinstance(bound, Imported) else ""
        return path if path.partition(".")[0] == self._package and path in sys.modules else None

    def _imported(self, bound: Imported) -> list[ast.AST]:
        top = bound.module.partition(".")[0]
        is_own = top == self._package and corpus.is_importable(f"{bound.module}.{bound.name}")
        if not (is_own or top in VALUE_MODULES) or self._is_private(bound.name or ""):
            return []
        if bound.name is None:
            return [ast.Name(self._prelude.module(bound.module))]
        return [ast.Name(self._prelude.imported(bound.module, bound.name))]

    def _call(self, call: ast.Call, names: Names, depth: int) -> list[ast.AST]:
        helper = names.get(getattr(call.func, "id", ""))
        if isinstance(helper, Assigned) and isinstance(helper.nodes[0], ast.FunctionDef):
            return self._result_of(helper.nodes[0], helper.names, call, names, depth)
        if not self.inlined(call.func, names, depth):
            return []
        call = copy.copy(call)
        call.keywords = [each for each in call.keywords if self.inlined(each, names, depth)]

        def part(child: ast.AST) -> list[ast.AST]:
            found = self.inlined(child, names, depth)
            if not found and isinstance(child, ast.expr) and child in call.args:
                return self._arguments_of(sites.callee_name(call), call.args.index(child))
            return found

        return self._rebuilt(call, part)

    def _result_of(
        self, helper: ast.FunctionDef, outer: Names, call: ast.Call, names: Names, depth: int
    ) -> list[ast.AST]:
        """A fixture or a helper of the tests stands for the expression that it returns."""
        inner = dict(outer)
        for parameter, argument in zip(helper.args.args, call.args):
            inner[parameter.arg] = Assigned([argument], names)
        for statement in helper.body:
            value = getattr(statement, "value", None)
            if isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name):
                inner = {**inner, statement.targets[0].id: Assigned([statement.value], inner)}
            elif isinstance(value, ast.Yield) and value.value:
                return self.inlined(value.value, inner, depth)
            elif isinstance(statement, ast.Return) and value:
                return self.inlined(value, inner, depth)
        return []

    def _class(self, definition: ast.ClassDef, names: Names, depth: int) -> list[ast.AST]:
        """Only one that declares fields: a test's methods may count calls, or fail on purpose."""

        def part(child: ast.AST) -> list[ast.AST]:
            if isinstance(child, ast.ClassDef):
                return self._rebuilt(child, part)
            if isinstance(child, (ast.Assign, ast.AnnAssign)):
                return self._rebuilt(child, part)
            if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
                return [child]
            return (
                [] if isinstance(child, sites.FUNCTIONS) else self.inlined(child, names, depth)[:1]
            )

        for rebuilt in self._rebuilt(definition, part)[:1]:
            assert isinstance(rebuilt, ast.ClassDef)
            rebuilt.name = NAME
            return [ast.Name(self._prelude.define(definition.name, ast.unparse(rebuilt)))]
        return []

    def _rebuilt(self, node: ast.AST, part: Callable[[ast.AST], list[ast.AST]]) -> list[ast.AST]:
        """With the first choice for each child, and then with one child changed at a time."""
        choices: dict[int, list[ast.AST]] = {}
        for child in ast.iter_child_nodes(node):
            choices[id(child)] = part(child)
            if not choices[id(child)]:
                return []
        first = {key: options[0] for key, options in choices.items()}
        picks = [first]
        picks += [{**first, key: other} for key in choices for other in choices[key][1:]]

        def built(pick: dict[int, ast.AST]) -> ast.AST:
            def chosen(value: Any) -> Any:
                return pick[id(value)] if isinstance(value, ast.AST) else value

            made = copy.copy(node)
            for field, value in ast.iter_fields(node):
                is_list = isinstance(value, list)
                setattr(made, field, [*map(chosen, value)] if is_list else chosen(value))
            return made

        return [built(pick) for pick in picks[:VARIANTS]]

    def _is_private(self, name: str) -> bool:
        return name.startswith(("_", "*")) and name not in self._known_private


def _with_parameters(parameters: ast.arguments, names: Names) -> Names:
    own = (each for each in ast.walk(parameters) if isinstance(each, ast.arg))
    return {**names, **{each.arg: Assigned([each], {}) for each in own}}
