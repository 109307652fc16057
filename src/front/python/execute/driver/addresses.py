"""Histories in which a new object takes the address of one that was freed."""

from __future__ import annotations

import ast
import inspect
import sys
from collections.abc import Iterator

from .client import Call, Client
from .domains import replaced
from .history import History, Role, Step
from .scalars import distinct

# With this many, the allocator reuses some address whatever else the interpreter has done.
OLD_OBJECTS = 20
NEW_OBJECTS = 2000
# A class takes long to make, and only the collector frees it.
NEW_CLASSES = 100
VALUES = 8


def reused_addresses(client: Client) -> Iterator[History]:
    if "id" not in client.code.names:
        return
    receiver, base = client.receivers[0], client.domain.base
    old, new, each, freed, holder = map(client.variable, ["old", "new", "each", "freed", "obj"])
    gc = client.lab.prelude.module("gc")
    setup = [Step(f"{holder} = {receiver}", Role.SETUP)] if "(" in receiver else []

    def call(index: int | None, value: str) -> str:
        if index is None:
            return client.text(Call(value, base))
        return client.text(Call(holder if setup else receiver, replaced(base, index, value)))

    columns: list[tuple[int | None, list[str]]] = [(None, client.receivers)] if setup else []
    columns += [(i, [*filter(None, values)]) for i, values in enumerate(client.domain.choices)]
    for index, values in columns:
        made = (_made_anew(client.lab.prelude.expression(value)) for value in values)
        for first, second in _alike_pairs(client, [*filter(None, made)]):
            is_class = any(client.lab.describe([second], inspect.isclass).values())
            candidates = f"[{second} for _ in range({NEW_CLASSES if is_class else NEW_OBJECTS})]"
            freeing = f"{freed} = set(map(id, {old})); del {old}" + f"; {gc}.collect()" * is_class
            yield [
                *setup,
                Step(f"{old} = [{first} for _ in range({OLD_OBJECTS})]", Role.SETUP),
                Step(f"[{call(index, each)} for {each} in {old}]", Role.TARGET, True),
                Step(freeing, Role.FREEING),
                Step(f"{new} = max({candidates}, key=lambda x: id(x) in {freed})", Role.SETUP),
                Step(call(index, new), Role.TARGET, True),
            ]


def _alike_pairs(client: Client, values: list[str]) -> list[tuple[str, str]]:
    """Only objects of about one size share addresses."""
    sizes = client.lab.describe(values[:60], lambda value: (sys.getsizeof(value) + 15) // 16)
    pairs = []
    for size in distinct(sizes.values()):
        alike = [value for value in sizes if sizes[value] == size]
        pairs.append([*zip(alike, alike[1:4])])
    return [group[turn] for turn in range(3) for group in pairs if turn < len(group)][:VALUES]


def _made_anew(value: str) -> str | None:
    """An expression that gives a new object each time, as a constant does not."""
    node = ast.parse(value, mode="eval").body
    if isinstance(node, ast.Tuple):
        return f"tuple([{', '.join(map(ast.unparse, node.elts))}])" if node.elts else None
    if isinstance(node, ast.Constant):
        if isinstance(node.value, str) and len(node.value) > 1:
            return f"''.join([*{value}])"
        return f"float('{value}')" if isinstance(node.value, float) else None
    return value if isinstance(node, (ast.Call, ast.Dict, ast.Lambda, ast.List, ast.Set)) else None
