"""Classes, records and types that a client would write, to pass in or to call a method on."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

from . import operations, reach
from .prelude import NAME, Prelude

# Code that mentions one of these names takes such values, whatever its annotations say.
TYPE_HINTS = {"__args__", "__origin__", "get_args", "get_origin"}
CLASS_HINTS = {"__annotations__", "__bases__", "__mro__", "get_type_hints", "issubclass", "mro"}
RECORD_HINTS = {"__dataclass_fields__", "asdict", "fields", "is_dataclass"}


class Stock:
    def __init__(self, prelude: Prelude, code: reach.Reach) -> None:
        self._prelude = prelude
        words = [each for each in code.constants if isinstance(each, str) and each.isidentifier()]
        self._metadata = dict.fromkeys(words[:4] if "metadata" in code.names else [], True)

    def hinted(self, names: set[str]) -> list[list[str]]:
        makers: list[tuple[set[str], Callable[[], list[str]]]] = [
            (TYPE_HINTS, self.types),
            (CLASS_HINTS, self.classes),
            (RECORD_HINTS, self.records),
            (RECORD_HINTS | CLASS_HINTS, self.record_classes),
        ]
        return [make() for hints, make in makers if hints & names]

    def types(self) -> list[str]:
        """None nests a union in a `typing` generic, whose own cache forgets the order."""
        typing = self._prelude.module("typing")
        forms = "Union[int, str]; Union[str, int]; List[int]; List[str]; Optional[int]"
        forms += "; Literal[1, 2]; Literal[2, 1]; Literal[0]; Literal[False]; Dict[str, int]"
        nested = [f"list[{typing}.Union[{pair}]]" for pair in ("int, str", "str, int")]
        return [*(f"{typing}.{form}" for form in forms.split("; ")), *nested, "list[int]"]

    def classes(self) -> list[str]:
        """A class, its child, a stranger, and a namesake."""

        def made(stem: str, title: str, bases: str, field: str, kind: str, value: str) -> str:
            body = f"{{'__annotations__': {{'{field}': {kind}}}, '{field}': {value}}}"
            return self._prelude.define(stem, f"{NAME} = type('{title}', ({bases}), {body})")

        base = made("Base", "Base", "", "a", "int", "1")
        return [
            base,
            made("Child", "Child", f"{base},", "b", "str", "'b'"),
            made("Stranger", "Stranger", "", "c", "int", "3"),
            made("Namesake", "Base", "", "d", "str", "'d'"),
        ]

    def objects(self) -> list[str]:
        return [f"{name}()" for name in self.classes()]

    def record_classes(self) -> list[str]:
        module = self._prelude.module("dataclasses")
        tags = f"('tags', list, {module}.field(default_factory=list))"
        described = f"metadata={self._metadata!a}" if self._metadata else "default='b'"

        def made(stem: str, title: str, rest: str) -> str:
            return self._prelude.define(
                stem, f"{NAME} = {module}.make_dataclass('{title}', {rest})"
            )

        point = made("Point", "Point", "[('x', int), ('y', int, 0)]")
        return [
            point,
            made("Label", "Label", f"[('text', str), {tags}]"),
            made("Title", "Title", f"[('text', str, {module}.field({described}))]"),
            made("Point3", "Point3", f"[('z', int, 0)], bases=({point},)"),
            made("Frozen", "Point", "[('size', int)], frozen=True"),
        ]

    def records(self) -> list[str]:
        rows = ["1", "'a'", "'a'", "1", "1"]
        made = [f"{name}({row})" for name, row in zip(self.record_classes(), rows)]
        return [*made, made[0].replace("(1)", "(2, 3)")]

    def fields(self) -> list[str]:
        module, owners = self._prelude.module("dataclasses"), self.record_classes()[:2]
        return [f"{module}.fields({owner})[{index}]" for index in (1, 0) for owner in owners]

    def subclasses(self, name: str, owner: type, read: set[str]) -> list[str]:
        """A child and a grandchild. Each adds a field, and changes the constants that are read."""
        found = [name]
        for turn, stem in enumerate(["Child", "Grandchild"], start=1):
            body = [f"extra{turn}: int = {turn}"]
            for attribute in sorted(filter(operations.is_public, read)):
                for value in reach.members(owner, attribute)[:1]:
                    body += [f"{attribute} = {other}" for other in _changed(value, turn)]
            statement = f"class {NAME}({found[-1]}): {'; '.join(body)}"
            if dataclasses.is_dataclass(owner):
                options: Any = reach.members(owner, "__dataclass_params__")[0]
                frozen = "(frozen=True)" * options.frozen
                statement = f"@{self._prelude.module('dataclasses')}.dataclass{frozen}\n{statement}"
            found.append(self._prelude.define(stem, statement))
        return found[1:]


def _changed(value: object, turn: int) -> list[str]:
    if isinstance(value, bool):
        return [repr(value != (turn == 1))]
    if type(value) in (int, float):
        return [f"{value!r} + {turn}"]
    if type(value) is str:
        return [ascii(value + "x" * turn)]
    if isinstance(value, (tuple, list)) and all(type(each) is str for each in value):
        return [ascii([*value, "x" * turn] if type(value) is list else (*value, "x" * turn))]
    return []
