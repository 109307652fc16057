"""Source text for the values that a client may pass for a parameter."""

from __future__ import annotations

import ast
import builtins
import collections
import collections.abc as abc
import copy
import dataclasses
import datetime
import inspect
import itertools
import os
import pathlib
import re
import sys
import types
import typing
from enum import Enum
from typing import Any

from . import operations, reach, scalars
from .examples import Example, Examples, label
from .lab import Lab
from .operations import Operation, Parameter
from .scalars import distinct
from .stock import Stock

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
    "datetime.time": ["8, 30", "8, 31", "20, 30"],
    "datetime.timedelta": ["1", "2", "0, 30", "1, 30"],
    "pathlib.Path": ["'a/b.txt'", "'c/b.txt'", "'a'"],
    "pathlib.PurePath": ["'a/b.txt'", "'c/b.txt'", "'a'"],
    "uuid.UUID": ["int=1", "int=2"],
}
ANYTHING = [1, "a", 2, "1", True, 1.0, None, 0, False, (1, 2), -1, -2, 0.0, -0.0]
DUCKS = 3
STRUCTURAL_MODULES = ("collections.abc", "os", "typing")

_USUAL_IMPORTS = {"os": os, "re": re, "t": typing, "typing": typing, **vars(abc), **vars(pathlib)}

# Values of one type. A parameter without an annotation has several, to be tried in turn.
Family = list[str]


class Values:
    def __init__(self, code: reach.Reach, lab: Lab, package: str, examples: Examples) -> None:
        # The classes whose constructors appear in values, by the name that they go by.
        self.classes: dict[str, type] = {}
        self.stock = Stock(lab.prelude, code)
        # Other expressions that make an object.
        self._objects: set[str] = set()
        self._lab = lab
        self._scope = lab.scope
        self._package = package
        self._examples = examples
        self._scalars = _scalars(code)
        self._has_string_keys = _has_string_keys(code)

    def drawing_on(self, code: reach.Reach) -> Values:
        """With other constants, but the same classes."""
        other = copy.copy(self)
        other._scalars = _scalars(code)
        other._has_string_keys = _has_string_keys(code)
        return other

    def families(
        self, parameter: Parameter, namespace: dict[str, Any], names: set[str], used: list[Example]
    ) -> list[Family]:
        """`names` are those that the code mentions, and `used` what the package itself passes."""
        if operations.is_memo(parameter):
            return []
        kind = self._resolved(parameter.annotation, namespace)
        hinted = self._noted(self.stock.hinted(names)) if parameter.required else []
        if parameter.annotation is UNANNOTATED:
            return self._with_examples(self._plain(parameter.default), used) + hinted
        fitting = self._of_objects([each for each in used if self._fits(each, kind, namespace)])
        typed = self._typed(kind, namespace, NESTING)
        own = distinct([*typed[:2], *fitting[:3], *typed[2:], *fitting[3:]])
        return list(filter(None, [own, *(hinted if _is_anything(kind) else [])]))

    def spare_families(
        self, parameter: Parameter, namespace: dict[str, Any], names: set[str]
    ) -> list[Family]:
        """For code that shows, by failing on plain values, that it takes something else."""
        kind = self._resolved(parameter.annotation, namespace)
        if not parameter.required or not (kind is UNANNOTATED or _is_anything(kind)):
            is_unmade = parameter.required and not self._typed(kind, namespace, NESTING)
            return [] if not is_unmade else self._imitations(kind)
        kinds = [dict[str, int], list[int], list[str], list[list[int]], dict[str, dict[str, int]]]
        stock = self.stock
        made = [stock.records(), stock.record_classes(), stock.classes(), stock.types()]
        found = [
            self._exported_ducks(names),
            *(self.instances(duck) for duck in self._ducks(namespace, names)),
            *(self._typed(each, {}, NESTING) for each in kinds),
            *self._noted([*made, stock.fields(), stock.objects()]),
            *(self._typed(each, {}, 1) for each in (datetime.datetime, pathlib.PurePath)),
            *(self._plain(parameter.default) if parameter.annotation is not UNANNOTATED else []),
        ]
        return list(filter(None, found))

    def instances(self, owner: type) -> Family:
        return self._instances(owner, NESTING)

    def has_objects(self) -> bool:
        return bool(self.classes or self._objects)

    def makes_object(self, node: ast.expr) -> bool:
        if isinstance(node, ast.Call) and ast.unparse(node.func) in self.classes:
            return True
        return not isinstance(node, (ast.Constant, ast.Name)) and ast.unparse(node) in self._objects

    def _noted(self, families: list[Family]) -> list[Family]:
        texts = (text for family in families for text in family if "(" in text)
        self._objects.update(ast.unparse(ast.parse(text)) for text in texts)
        return families

    def _of_objects(self, examples: list[Example]) -> Family:
        """Their texts. Whatever calls something may have an effect, and counts as an object."""
        calling = [each.text for each in examples if re.search(r"\w\(", each.text)]
        self._noted([calling])
        return [each.text for each in examples]

    def _with_examples(self, plain: list[Family], used: list[Example]) -> list[Family]:
        """The kinds of value that the package passes come first, but for numbers."""
        # A plain value may pass unnoticed where the package always gives an object of its own.
        if len(used) > 1 and all(
            each.classes[0].partition(".")[0] == self._package for each in used
        ):
            return [self._of_objects(used)]
        by_class: dict[str, list[Example]] = {}
        for each in used:
            by_class.setdefault(each.classes[0], []).append(each)
        strings = self._of_objects(by_class.pop("builtins.str", []))
        numbers = [each.text for each in by_class.pop("builtins.int", []) if len(each.text) < 8]
        # These may equal an integer that is tried as well.
        for name in ("builtins.bool", "builtins.float"):
            by_class.pop(name, None)
        others = self._of_objects([each for group in by_class.values() for each in group])
        families = [others] * (others not in ([], ["None"]))
        for family in plain:
            if strings and family and scalars.is_string(family[0]):
                respelled = [text.swapcase() for text in strings[:2] if text[1:-1].isalnum()]
                alike = self._examples.with_other_strings(strings[0])
                families.insert(0, distinct([*strings, *alike, *respelled, *family]))
            else:
                families.append(distinct(family + numbers * (family[:1] == ["2"])))
        if strings and not any(strings[0] in family for family in families):
            families.append(strings)
        return families

    def _fits(self, example: Example, kind: Any, namespace: dict[str, Any]) -> bool:
        """Tests also pass wrong types, on purpose. What a container holds is not checked."""
        kind = self._resolved(kind, namespace)
        origin = typing.get_origin(kind) or kind
        if origin in UNIONS:
            return any(self._fits(example, each, namespace) for each in typing.get_args(kind))
        if origin in self._scalars:
            return example.classes[0] == label(origin)
        is_nominal = isinstance(origin, type) and origin.__module__ not in STRUCTURAL_MODULES
        if is_nominal and origin is not UNANNOTATED and not getattr(origin, "_is_protocol", False):
            return label(origin) in example.classes
        return origin is not typing.Literal

    def _ducks(self, namespace: dict[str, Any], names: set[str]) -> list[type]:
        """The package's classes that have most of the attributes that the code mentions."""
        classes = [each for each in namespace.values() if isinstance(each, type)]
        scores = {}
        for each in classes:
            if reach.in_package(each, self._package) and operations.is_public(each.__name__):
                makers = reach.reach(reach.members(each, "__init__"), [], self._package, 1)
                own = {*vars(each), *makers.stored} - set(dir(object))
                scores[each] = len(own & names)
        return sorted(filter(scores.get, scores), key=lambda each: -scores[each])[:DUCKS]

    def _exported_ducks(self, names: set[str]) -> Family:
        """The package's own public objects, such as contexts, that have several such attributes."""
        exported = operations.public_instances(sys.modules[self._package], self._package)
        wanted = names - set(dir(object))
        scores = {
            name: len(wanted & {*dir(type(value)), *reach.fields(value)})
            for name, value in exported
        }
        enough = max(2, *(score // 2 for score in scores.values()), 0)
        best = sorted((name for name in scores if scores[name] >= enough), key=lambda n: -scores[n])
        return [self._lab.prelude.imported(self._package, name) for name in best[:DUCKS]]

    def _imitations(self, kind: Any) -> list[Family]:
        """For a protocol, the package's classes that have its methods."""
        origin = typing.get_origin(kind) or kind
        if not getattr(origin, "_is_protocol", False):
            return []
        home = vars(sys.modules.get(origin.__module__, sys))
        wanted = {name for name, member in vars(origin).items() if inspect.isfunction(member)}
        return list(filter(None, map(self.instances, self._ducks(home, wanted))))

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
        first = [text, whole] if self._has_string_keys else [whole, text]
        return [*first, *rest, fractions, data, FUNCTIONS]

    def _typed(self, kind: Any, namespace: dict[str, Any], depth: int) -> Family:
        kind = self._resolved(kind, namespace)
        origin, arguments = typing.get_origin(kind) or kind, typing.get_args(kind)

        def inner(argument: object) -> Family:
            return self._typed(argument, namespace, depth - 1)

        if depth <= 0 or origin is UNANNOTATED:
            return []
        if origin in (Any, object, abc.Hashable):
            return [*map(repr, ANYTHING)]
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
            return self._classes(self._resolved(arguments[0], namespace) if arguments else object)
        if origin is dataclasses.Field:
            return self.stock.fields()
        if origin is os.PathLike:
            return self._instances(pathlib.PurePath, depth)
        if origin is re.Pattern:
            compiler = f"{self._lab.prelude.module('re')}.compile"
            return [f"{compiler}({each})" for each in ("'a'", "'b'", "'a', 2", "'(a)|b'")]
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
                known = [namespace, vars(builtins), vars(typing), self._scope, _USUAL_IMPORTS]
                loaded = [
                    m for m in list(sys.modules.values()) if reach.in_package(m, self._package)
                ]
                names = collections.ChainMap(*known, *map(vars, loaded))
                try:
                    kind = eval(kind, {}, names)
                except Exception:
                    return UNANNOTATED
        return type(None) if kind is None else kind

    def _classes(self, base: object) -> Family:
        base = getattr(base, "__bound__", base) or object
        if _is_anything(base):
            made = [self.stock.classes(), self.stock.record_classes(), self.stock.types()]
            return _interleaved([["int", "str", "bool", "float"], *made])
        if not isinstance(base, type):
            return []
        names = list(filter(None, map(self.name_of, reach.family(base, self._package)[:8])))
        if names and reach.in_package(base, self._package) and not issubclass(base, Enum):
            names[1:1] = self.stock.subclasses(names[0], base, set())
        return names

    def _instances(self, owner: type, depth: int) -> Family:
        standard = STANDARD.get(f"{owner.__module__.partition('.')[0]}.{owner.__name__}")
        if not (standard or issubclass(owner, Enum) or reach.in_package(owner, self._package)):
            return []
        name = self.name_of(owner)
        if name and issubclass(owner, Enum):
            return [f"{name}.{member}" for member in owner.__members__ if member.isidentifier()][:8]
        if name and standard:
            made = [f"{name}({arguments})" for arguments in standard]
            return made + (self._one_instant(name) if owner is datetime.datetime else [])
        family = [
            each
            for each in reach.family(owner, self._package)
            if operations.is_public(each.__name__)
        ]
        made = self._constructed(owner, depth)
        if not made:
            made = _interleaved([self._constructed(each, depth) for each in family[:5]])
        if depth < NESTING:
            return made
        used = self._examples.instances(owner, [each.__name__ for each in family[:5]])
        self._noted([used])
        # Constructors with guessed arguments often fail.
        working = [each.text for each in self._examples.evaluated(made)] or made[: 24 * (not used)]
        return distinct([*working[:2], *used[:4], *working[2:], *used[4:8]])

    def _one_instant(self, name: str) -> Family:
        """Equal, in two time zones."""
        module = self._lab.prelude.module("datetime")
        zones = {hour: f"{module}.timezone({module}.timedelta(hours={hour}))" for hour in (1, 2)}
        return [f"{name}(2024, 2, 3, {hour}, tzinfo={zone})" for hour, zone in zones.items()]

    def _constructed(self, owner: type, depth: int) -> Family:
        name = self.name_of(owner)
        maker = name and operations.constructor(name, owner)
        if not name or not maker:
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

    def name_of(self, owner: type) -> str | None:
        """How steps can refer to a class, with an import if the module lacks the name."""
        outermost, _, nested = owner.__qualname__.partition(".")
        home = vars(sys.modules.get(owner.__module__, sys))
        if "<" in nested or outermost not in home:
            return None
        name = self._lab.prelude.imported(owner.__module__, outermost)
        return name + owner.__qualname__[len(outermost) :]


def _has_string_keys(code: reach.Reach) -> bool:
    """Most of them, since the entries include the few values that the analysis suggests."""
    return 2 * sum(type(each) is str for each in code.entries) > len(code.entries)


def _is_anything(kind: Any) -> bool:
    is_free = isinstance(kind, typing.TypeVar) and not (kind.__bound__ or kind.__constraints__)
    return is_free or any(kind is each for each in (Any, object, abc.Hashable, typing.Hashable))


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
