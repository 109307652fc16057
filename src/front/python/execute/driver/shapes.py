"""How a client can look at a result, and how it can change one."""

from __future__ import annotations

import inspect
import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from . import operations, reach
from .lab import Lab
from .scalars import distinct

ENDLESS = 300


@dataclass
class Shape:
    """In each template, `{}` stands for the call."""

    # Makes a lazy result do its work.
    forced: str = "{}"
    # Show what `repr` may hide.
    views: list[str] = field(default_factory=list)
    # By the index of the call whose result they fit.
    mutations: dict[int, list[str]] = field(default_factory=dict)
    classes: set[str] = field(default_factory=set)
    is_context: bool = False
    is_method: bool = False


def shape_of(lab: Lab, calls: Sequence[str]) -> Shape:
    def inspect_results() -> Iterator[Shape]:
        shape = Shape()
        for index, call in enumerate(calls):
            try:
                value = lab.evaluate(call)
            except Exception:
                continue
            shape.classes |= {base.__qualname__ for base in type(value).__mro__}
            shape.is_context = isinstance(value, AbstractContextManager)
            shape.is_method = callable(value) and not isinstance(value, type)
            shape.mutations[index] = list(itertools.islice(_mutations(value, "{}", 3), 4))
            shape.views = distinct([*shape.views, *_views(value)])[:6]
            if isinstance(value, Iterator) and shape.forced == "{}":
                endless = len(list(itertools.islice(_until_error(value), ENDLESS))) == ENDLESS
                shape.forced = "[*zip(range(9), {})]" if endless else "[*{}]"
            if index % 8 == 0 or index == len(calls) - 1:
                yield shape
        yield shape

    return (lab.in_fork(inspect_results) or [Shape()])[-1]


def _until_error(items: Iterator[object]) -> Iterator[object]:
    try:
        yield from items
    except Exception:
        return


def _mutations(value: Any, path: str, depth: int) -> Iterator[str]:
    """Never of an instance of the library's own classes: clients are assumed to leave those be."""
    if isinstance(value, Iterator):
        if type(value).__module__ in ("builtins", "itertools"):
            yield f"next({path}, None)"
        return
    if type(value).__module__ not in ("builtins", "collections") and not isinstance(value, tuple):
        return
    if isinstance(value, (list, deque, bytearray)):
        yield f"{path}.pop()" if value else f"{path}.append(1)"
    elif isinstance(value, set):
        yield f"{path}.clear()" if value else f"{path}.add(0)"
    elif isinstance(value, dict):
        yield f"{path}.clear()" if value else f"{path}.update(a=0)"
    keys: list[object] = []
    if isinstance(value, (list, tuple, deque)):
        keys = list(range(min(len(value), 6)))
    elif hasattr(value, "keys"):
        keys = [key for key in itertools.islice(value, 6) if type(key) in (int, str, tuple)]
    for key in keys if depth else []:
        yield from _mutations(value[key], f"{path}[{key!a}]", depth - 1)


def _views(value: object) -> list[str]:
    kind = type(value)
    if inspect.isroutine(value):
        return ["{}(2)", "{}('a')"]
    if kind.__module__ == "builtins" or isinstance(value, (type, Enum, Iterator)):
        return []
    views = ["str({})"] if reach.members(kind, "__str__")[1:] else []
    if not reach.members(kind, "__repr__")[1:]:
        properties = [name for name, member in vars(kind).items() if isinstance(member, property)]
        names = filter(operations.is_public, [*reach.fields(value), *properties])
        views += ["{}." + name for name in names]
    return views
