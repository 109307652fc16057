"""The names and constants in the code that a function can reach, read from its bytecode."""

from __future__ import annotations

import dis
import functools
import inspect
import itertools
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from types import CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any

REFLECTION = frozenset({"__dict__", "eval", "exec", "getattr", "globals", "setattr", "vars"})
SCALARS = (bool, int, float, str, bytes)
ITEMS_PER_TABLE = 12


@dataclass
class Reach:
    """Nearer code comes first."""

    functions: list[FunctionType] = field(default_factory=list)
    names: set[str] = field(default_factory=set)
    stored: set[str] = field(default_factory=set)
    # The addresses of the mutable tables that it names, under whatever name.
    tables: set[int] = field(default_factory=set)
    modules: list[ModuleType] = field(default_factory=list)
    constants: list[Any] = field(default_factory=list)
    # Keys and elements of the tables that the code names: likely to be valid arguments.
    entries: list[Any] = field(default_factory=list)
    # Words among the values of those tables.
    held: list[str] = field(default_factory=list)


def reach(roots: Iterable[object], classes: Iterable[type], package: str, limit: int) -> Reach:
    """Attribute names are looked up in `classes` and in every class of the package that is met."""
    found = Reach()
    owners = list(classes)
    queue = deque(roots)
    seen: dict[int, object] = {}
    while queue and len(found.functions) < limit:
        item = queue.popleft()
        if id(item) in seen:
            continue
        seen[id(item)] = item
        if item is id:
            found.names.add("id")
        elif type(item) in SCALARS:
            found.constants.append(item)
        elif isinstance(item, (dict, list, tuple, set, frozenset, deque)):
            found.entries += _entries(item) or _entries(_flattened(item))
            if isinstance(item, dict):
                texts = (each for each in _entries(dict.values(item), 4) if isinstance(each, str))
                found.held += [word for text in texts for word in text.split()[:3]]
            if not isinstance(item, (tuple, frozenset)):
                found.tables.add(id(item))
            found.constants.append(getattr(item, "maxlen", None))
        elif isinstance(item, type):
            if in_package(item, package) and item not in owners:
                owners.append(item)
                queue += members(item, "__init__")
        elif not isinstance(item, ModuleType):
            queue += parts(item)
            if not isinstance(item, FunctionType):
                queue.append(type(item))
            elif in_package(item, package):
                queue += _read(item, found, owners, package)
    return found


def _read(function: FunctionType, found: Reach, owners: list[type], package: str) -> list[object]:
    found.functions.append(function)
    names, stored, constants = _summary(function.__code__)
    found.names.update(names)
    found.stored.update(stored)
    named = [function.__globals__[name] for name in names if name in function.__globals__]
    modules = [item for item in named if isinstance(item, ModuleType) and in_package(item, package)]
    found.modules += filter(None, [sys.modules.get(function.__globals__["__name__"]), *modules])
    named += [vars(module)[name] for module in modules for name in names if name in vars(module)]
    named += [member for owner in owners for name in names for member in members(owner, name)]
    return [*(constant for constant in constants if constant != function.__doc__), *named]


@functools.cache
def _summary(code: CodeType) -> tuple[list[str], set[str], list[object]]:
    names = [*code.co_names, *code.co_freevars]
    storing = ("STORE_ATTR", "STORE_GLOBAL", "STORE_DEREF", "DELETE_ATTR")
    stored = {step.argval for step in dis.get_instructions(code) if step.opname in storing}
    constants: list[object] = []
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            inner_names, inner_stored, inner_constants = _summary(constant)
            names += inner_names
            stored |= inner_stored
            constants += inner_constants
        else:
            constants.append(constant)
    return names, stored, constants


def _entries(table: Iterable[object], limit: int = ITEMS_PER_TABLE) -> list[object]:
    items = itertools.islice(table, 500)
    scalars = [item for item in items if type(item) in SCALARS]
    if isinstance(table, (set, frozenset)):
        scalars.sort(key=repr)
    return scalars[:limit]


def _flattened(table: Iterable[object]) -> Iterator[object]:
    rows = itertools.islice(table, ITEMS_PER_TABLE)
    return (item for row in rows if type(row) is tuple for item in row[:4])


def parts(item: Any) -> Iterator[object]:
    """What a function, wrapper, descriptor or instance holds."""
    if isinstance(item, (staticmethod, classmethod, MethodType)):
        yield item.__func__
    elif isinstance(item, property):
        yield from (item.fget, item.fset)
    elif isinstance(item, functools.partial):
        yield from (item.func, *item.args)
    elif isinstance(item, FunctionType):
        yield from cells(item).values()
        yield from item.__defaults__ or ()
        yield from (item.__kwdefaults__ or {}).values()
    elif is_lru_cache(item):
        yield item.cache_info().maxsize
    yield from (value for name, value in fields(item).items() if not _is_label(name, value))


def _is_label(name: str, value: object) -> bool:
    return name.startswith("__") and not callable(value)


def cells(function: FunctionType) -> dict[str, object]:
    filled = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
        try:
            filled[name] = cell.cell_contents
        except ValueError:
            continue
    return filled


def fields(item: object) -> dict[str, Any]:
    """An object's own attributes, got without running its code."""
    try:
        found = dict(object.__getattribute__(item, "__dict__"))
    except (AttributeError, TypeError):
        found = {}
    for owner in type(item).__mro__:
        if "__slots__" not in vars(owner):
            continue
        for name, slot in vars(owner).items():
            if isinstance(slot, MemberDescriptorType):
                try:
                    found[name] = slot.__get__(item)
                except AttributeError:
                    continue
    return {name: value for name, value in found.items() if isinstance(name, str)}


def held_keys(item: object) -> list[object]:
    """The plain keys of the dicts that an object is or holds."""
    tables = [each for each in (item, *fields(item).values()) if isinstance(each, dict)]
    return [*dict.fromkeys(key for table in tables for key in _entries(dict.keys(table), 80))]


def family(owner: type, package: str) -> list[type]:
    """The class and some of its descendants in the package."""
    found = [owner]
    for each in found:
        subclasses: list[type] = type.__subclasses__(each)
        found += [new for new in subclasses if in_package(new, package) and new not in found][:8]
    return found


def members(owner: type, name: str) -> list[object]:
    return [vars(base)[name] for base in owner.__mro__ if name in vars(base)]


def is_lru_cache(item: object) -> bool:
    return isinstance(item, functools._lru_cache_wrapper)


def in_package(item: object, package: str) -> bool:
    if isinstance(item, FunctionType):
        module = item.__globals__.get("__name__")
    else:
        module = getattr(item, "__name__" if inspect.ismodule(item) else "__module__", None)
    return isinstance(module, str) and module.partition(".")[0] == package
