"""Snapshots of the part of the heap that some code can read."""

from __future__ import annotations

import array
import gc
import itertools
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from . import outcome, reach

LIMIT = 200_000
ATOMS = (*reach.SCALARS, complex, type(None))
PRINTED = (bytearray, array.array, itertools.count)
# The key of the cell that stands for a container's length.
SIZE = ("size",)
# The key of a cell that every object has, even one with no attribute yet.
PRESENT = ("present",)


class Cell(NamedTuple):
    owner: int
    # A name, an index, or the hash of a dict's key.
    key: object


class TooLargeError(Exception):
    pass


class Heap:
    """Follows only the attributes in `names`, or all of them if the code uses reflection."""

    def __init__(self, names: set[str], modules: set[str]) -> None:
        self._names = names
        self._modules = modules
        # Nothing that was seen is freed, so no address gets a second meaning.
        self._kept: list[object] = []

    def snapshot(
        self, roots: Iterable[object], skip: Callable[[Cell], bool] | None = None
    ) -> dict[Cell, object]:
        """With `skip`, without those cells, what only they lead to, and `lru_cache` tables."""
        modules = [sys.modules.get(name) for name in sorted(self._modules)]
        pending = [*modules, *roots]
        seen = set()
        found: dict[Cell, object] = {}
        while pending:
            item = pending.pop()
            if type(item) in ATOMS or id(item) in seen:
                continue
            seen.add(id(item))
            self._kept.append(item)
            if not isinstance(item, type):
                pending.append(type(item))
            found[Cell(id(item), PRESENT)] = None
            for key, value in self._contents(item, with_caches=skip is None):
                cell = Cell(id(item), key)
                if not (skip and skip(cell)):
                    found[cell] = (type(value), value) if type(value) in ATOMS else id(value)
                    pending.append(value)
            if len(found) > LIMIT:
                raise TooLargeError
        return found

    def described(self, address: object) -> str:
        """The object that a snapshot saw there."""
        seen = (each for each in self._kept if id(each) == address)
        return "".join(
            outcome.returned([each, reach.fields(each)]).text for each in itertools.islice(seen, 1)
        )

    def _contents(self, item: Any, with_caches: bool) -> Iterator[tuple[object, object]]:
        if isinstance(item, ModuleType):
            everything = item.__name__ in self._modules and bool(self._names & {"globals", "eval"})
            yield from self._readable(vars(item), everything)
            return
        if isinstance(item, type):
            if item.__module__ != "builtins":
                yield from self._readable(vars(item), False)
                yield from enumerate(item.__bases__)
            return
        if isinstance(item, dict):
            yield SIZE, dict.__len__(item)
            for key, value in dict.items(item):
                yield (key if type(key) is str else ("key", hash(key))), value
        elif isinstance(item, (set, frozenset)):
            yield from ((("key", hash(key)), key) for key in item)
            yield SIZE, len(item)
        elif isinstance(item, (list, tuple, deque)):
            yield from enumerate(item)
            yield SIZE, len(item)
        elif isinstance(item, PRINTED):
            yield SIZE, repr(item)
        elif isinstance(item, FunctionType):
            yield from reach.cells(item).items()
            yield from enumerate([item.__defaults__, item.__kwdefaults__])
        elif reach.is_lru_cache(item):
            if with_caches:
                yield SIZE, item.cache_info().currsize
                yield from enumerate(gc.get_referents(item))
        elif type(item).__module__ in ("builtins", "functools"):
            yield from enumerate(reach.parts(item))
        everything = callable(item) or bool(self._names & reach.REFLECTION)
        yield from self._readable(reach.fields(item), everything)

    def _readable(self, variables: Any, everything: bool) -> list[tuple[object, object]]:
        return [item for item in variables.items() if everything or item[0] in self._names]


def changes(before: dict[Cell, object], after: dict[Cell, object]) -> set[Cell]:
    """The cells that differ, in objects that both snapshots hold."""
    owners = {cell.owner for cell in before} & {cell.owner for cell in after}
    cells = before.keys() | after.keys()
    return {cell for cell in cells if cell.owner in owners and before.get(cell) != after.get(cell)}
