"""Source text for the values that a client may pass for a parameter."""

from __future__ import annotations

import builtins
import collections
import collections.abc as abc
import copy
import inspect
import itertools
import sys
import types
import typing
from enum import Enum
from typing import Any

from . import operations, reach, scalars
from .operations import Operation, Parameter
from .scalars import distinct

UNANNOTATED = inspect.Parameter.empty
NESTING = 3
FUNCTIONS = ["(lambda *a: 1)", "(lambda *a: 2)", "(lambda *a: a)", "abs", "str", "len"]
UNIONS = (typing.Union, getattr(types, "UnionType", typing.Union))
SEQUENCES = (abc.Sequence, abc.Iterable, abc.Collection, abc.Container, abc.Reversible)
STANDARD = {
    "decimal.Decimal": ["'1.5'", "'2'", "'0'", "'-1'", "'1.50'", "'1.504'"],
    "fractions.Fraction": ["1, 2", "1, 3", "2", "0"],
    "datetime.date": ["2024, 2, 3", "2023, 2, 3", "2024, 3, 3", "2024, 2, 4", "2024, 1, 11"],
    "datetime.datetime": ["2024, 2, 3", "2023, 2, 3", "2024, 2, 3, 14", "2024, 3, 4, 5, 6"],
    "datetime.timedelta": ["1", "2", "0, 30", "1, 30"],
    "pathlib.Path": ["'a/b.txt'", "'c/b.txt'", "'a'"],
    "pathlib.PurePath": ["'a/b.txt'", "'c/b.txt'", "'a'"],
}

# Values of one type. A parameter without an annotation has several, to be tried in turn.
Family = list[str]


class Values:
    def __init__(self, code: reach.Reach, scope: dict[str, Any], package: str) -> None:
        self.imports: list[str] = []
        # The classes whose constructors appear in values, by the name that they go by.
        self.classes: dict[str, type] = {}
        self._scope = scope
        self._package = package
        self._scalars = _scalars(code)

    def drawing_on(self, code: reach.Reach) -> Values:
        """With other constants, but the same imports and classes."""
        other = copy.copy(self)
        other._scalars = _scalars(code)
        return other

    def families(self, parameter: Parameter, namespace: dict[str, Any]) -> list[Family]:
        if operations.is_memo(parameter):
            return []
        if parameter.annotation is UNANNOTATED:
            return self._plain(parameter.default)
        return list(filter(None, [self._typed(parameter.annotation, namespace, NESTING)]))

    def _plain(self, default: object) -> list[Family]:
        """Immutable, and no two are equal unless they are the same."""
        fractions = [repr(value) for value in self._scalars[float] if value % 1]
        if type(default) is float:
            return [fractions]
        if type(default) in reach.SCALARS:
            return [self._typed(type(default), {}, 1)]
        if isinstance(default, Enum):
            return [self._typed(type(default), {}, 1)]
        tuples = [tuple[int, ...], tuple[str, ...], tuple[tuple[int, int], ...]]
        whole, text, data, *rest = (self._typed(kind, {}, 3) for kind in [int, str, bytes, *tuples])
        return [whole, text, *rest, fractions, data, FUNCTIONS]

    def _typed(self, kind: Any, namespace: dict[str, Any], depth: int) -> Family:
        kind = self._resolved(kind, namespace)
        origin, arguments = typing.get_origin(kind) or kind, typing.get_args(kind)

        def inner(argument: object) -> Family:
            return self._typed(argument, namespace, depth - 1)

        if depth <= 0 or origin is UNANNOTATED:
            return []
        if origin in (Any, object, abc.Hashable):
            return [
                "1",
                "'a'",
                "2",
                "'1'",
                "True",
                "1.0",
                "None",
                "0",
                "False",
                "(1, 2)",
                "-1",
                "-2",
            ]
        if isinstance(kind, typing.TypeVar):
            options = kind.__constraints__ or (kind.__bound__ or int,)
            return self._typed(options[0], namespace, depth)
        if origin in UNIONS:
            return _interleaved([self._typed(option, namespace, depth) for option in arguments])
        if origin is typing.Literal:
            return [repr(value) for value in arguments if type(value) in self._scalars]
        if origin in (typing.Annotated, typing.Final) and arguments:
            return self._typed(arguments[0], namespace, depth)
        if origin is abc.Callable:
            return FUNCTIONS[:3]
        if not isinstance(origin, type):
            return []
        if origin in self._scalars:
            return [ascii(value) for value in self._scalars[origin]]
        if origin is type:
            return self._classes(arguments[0] if arguments else object)
        if origin is tuple and arguments and arguments[-1] is not Ellipsis:
            return [_tuple(row) for row in _rows([inner(argument) for argument in arguments])]
        if origin in (dict, abc.Mapping, abc.MutableMapping):
            return _dicts(*map(inner, arguments or (str, int)))
        if origin in (tuple, list, set, frozenset, abc.Set, abc.MutableSequence, *SEQUENCES):
            return _collections(origin, inner(arguments[0] if arguments else int))
        return self._instances(origin, depth)

    def _resolved(self, kind: Any, namespace: dict[str, Any]) -> Any:
        for _ in range(NESTING + 1):
            kind = getattr(kind, "__forward_arg__", kind)
            kind = getattr(kind, "__supertype__", kind)
            if type(kind).__name__ == "TypeAliasType":
                kind = kind.__value__
            if isinstance(kind, str):
                # Names imported only for type checkers are missing from the module.
                names = collections.ChainMap(namespace, vars(builtins), vars(typing), self._scope)
                try:
                    kind = eval(kind, {}, names)
                except Exception:
                    return UNANNOTATED
        return type(None) if kind is None else kind

    def _classes(self, base: object) -> Family:
        if base in (object, Any):
            return ["int", "str", "bool", "float"]
        known = [base, *type.__subclasses__(base)] if isinstance(base, type) else []
        return list(filter(None, map(self.name_of, known)))

    def _instances(self, owner: type, depth: int) -> Family:
        standard = STANDARD.get(f"{owner.__module__.partition('.')[0]}.{owner.__name__}")
        if not (standard or issubclass(owner, Enum) or reach.in_package(owner, self._package)):
            return []
        name = self.name_of(owner)
        if name is None:
            return []
        if issubclass(owner, Enum):
            return [f"{name}.{member}" for member in owner.__members__ if member.isidentifier()][:8]
        if standard:
            return [f"{name}({arguments})" for arguments in standard]
        maker = operations.constructor(name, owner)
        if maker is None:
            return []
        self.classes[name] = owner
        return distinct(maker.text("", row) for row in self._constructions(maker, depth))

    def _constructions(self, maker: Operation, depth: int) -> list[tuple[str | None, ...]]:
        columns: list[list[str | None]] = []
        for parameter in maker.parameters:
            if operations.is_memo(parameter):
                values = []
            elif parameter.annotation is UNANNOTATED:
                values = self._plain(parameter.default)[0]
            else:
                values = self._typed(parameter.annotation, maker.namespace, depth - 1)
            columns.append([*values] if parameter.required else [None, *values])
        return _rows(columns)

    def name_of_module(self, module: types.ModuleType) -> str:
        names = [name for name, value in self._scope.items() if value is module]
        alias = names[0] if names else module.__name__.replace(".", "_") + "_"
        if not names:
            self.imports[:] = distinct([*self.imports, f"import {module.__name__} as {alias}"])
        return alias

    def name_of(self, owner: type) -> str | None:
        """How steps can refer to a class, with an import if the module lacks the name."""
        outermost, _, nested = owner.__qualname__.partition(".")
        home = vars(sys.modules.get(owner.__module__, sys))
        if "<" in nested or outermost not in home:
            return None
        if self._scope.get(outermost, vars(builtins).get(outermost)) is home[outermost]:
            return owner.__qualname__
        alias = outermost if outermost not in self._scope else f"{outermost}_"
        statement = f"from {owner.__module__} import {outermost}"
        self.imports[:] = distinct(
            [*self.imports, statement + f" as {alias}" * (alias != outermost)]
        )
        return alias + owner.__qualname__[len(outermost) :]


def _scalars(code: reach.Reach) -> dict[object, list[Any]]:
    return {
        bool: [True, False],
        int: scalars.integers(code),
        float: scalars.floats(code),
        str: scalars.strings(code),
        bytes: scalars.byte_strings(code),
        complex: [1j, 1 + 2j, 2 + 1j],
        type(None): [None],
    }


def _interleaved(families: list[Family]) -> Family:
    return distinct(filter(None, itertools.chain(*itertools.zip_longest(*families))))


def _rows(columns: list[list[scalars.T]]) -> list[tuple[scalars.T, ...]]:
    """A first row, then rows that differ from it in one place, then its mirror image."""
    if not all(columns):
        return []
    first = tuple(
        column[0] if column[0] is None else column[index % min(2, len(column))]
        for index, column in enumerate(columns)
    )
    changed = [
        (*first[:index], column[choice], *first[index + 1 :])
        for choice in range(8)
        for index, column in enumerate(columns)
        if choice < len(column)
    ]
    mirror = [first[::-1]] if columns == columns[::-1] else []
    return distinct([first, *mirror, *changed])[:24]


def _tuple(items: abc.Sequence[str]) -> str:
    return f"({', '.join(items)}{',' * (len(items) == 1)})"


def _collections(kind: type, items: Family) -> Family:
    picks = [[0, 1], [1, 0], [0, 1, 2], [0], [1], [], [0, 2], [0, 0, 1], [1, 2, 0, 3], [2, 1], [2]]
    picks += [[index] for index in range(3, 10)] + [[0, index] for index in range(3, 8)]
    rows = [[items[index] for index in pick] for pick in picks if all(i < len(items) for i in pick)]
    lists = [f"[{', '.join(row)}]" for row in rows]
    if kind is tuple:
        return [_tuple(row) for row in rows]
    if kind in SEQUENCES:
        return _interleaved([[_tuple(row) for row in rows], lists[:4]])
    if kind in (set, frozenset, abc.Set):
        return [f"{'set' if kind is set else 'frozenset'}({text})" for text in lists]
    return lists


def _dicts(keys: Family, values: Family) -> Family:
    picks = [[(0, 0)], [(0, 1)], [(1, 0)], [(0, 0), (1, 1)], [(0, 1), (1, 0)], [(1, 1), (0, 0)], []]
    fitting = [pick for pick in picks if all(k < len(keys) and v < len(values) for k, v in pick)]
    return ["{" + ", ".join(f"{keys[k]}: {values[v]}" for k, v in pick) + "}" for pick in fitting]
