"""The imports and definitions that steps may refer to, beyond the checked module's own names."""

from __future__ import annotations

import builtins
import contextlib
import functools
import importlib
import itertools
import re
import sys
from collections.abc import Iterable
from typing import Any

# In a definition, it stands for the name that is defined.
NAME = "<name>"
# Stems of the variables that histories bind.
VARIABLES = re.compile(r"(obj|argument|part|other|derived|items|old|new|freed|folder|each|n)\d*")


class Prelude:
    """A fork runs a statement when a step first needs it. A witness spells them all out."""

    def __init__(self, scope: dict[str, Any]) -> None:
        self._scope = scope
        self._statements: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self._sources: dict[tuple[str, object], str] = {}

    def define(self, stem: str, definition: str) -> str:
        if definition not in self._names:
            names = (f"{stem}_{number}" if number else stem for number in itertools.count())
            name = next(name for name in names if not self._is_taken(name))
            self._names[definition] = name
            statement = definition.replace(NAME, name)
            self._statements[name] = re.sub(r"(import (\w+)) as \2$", r"\1", statement)
        return self._names[definition]

    def module(self, name: str) -> str:
        if name.partition(".")[0] in getattr(sys, "stdlib_module_names", ()):
            # Once here is cheaper than once in each fork.
            with contextlib.suppress(ImportError):
                importlib.import_module(name)
        loaded = sys.modules.get(name)
        aliases = [alias for alias, value in self._scope.items() if loaded and value is loaded]
        if aliases:
            return aliases[0]
        return self.define(name.replace(".", "_"), f"import {name} as {NAME}")

    def imported(self, module: str, name: str) -> str:
        home = vars(sys.modules.get(module, sys))
        if name in home and self._scope.get(name, vars(builtins).get(name)) is home[name]:
            return name
        # A package often exports one thing from several modules.
        key = (name, id(home[name]) if name in home else module)
        source = self._sources.setdefault(key, module)
        return self.define(name, f"from {source} import {name} as {NAME}")

    def needed(self, texts: Iterable[str]) -> dict[str, str]:
        """By name, each after those that it needs itself."""
        found: set[str] = set()
        pending = list(texts) if self._statements else []
        while pending:
            names = (words(pending.pop()) & self._statements.keys()) - found
            found |= names
            statements = (self._statements[name] for name in names)
            pending += [text for text in statements if not is_import(text)]
        return {name: text for name, text in self._statements.items() if name in found}

    def expression(self, text: str) -> str:
        """What makes the value anew, if `text` names an assignment here."""
        statement = self._statements.get(text, "")
        return statement.partition(" = ")[2] if statement.startswith(f"{text} = ") else text

    def _is_taken(self, name: str) -> bool:
        known = (self._scope, self._statements, vars(builtins))
        return any(name in names for names in known) or bool(VARIABLES.fullmatch(name))


def is_import(statement: str) -> bool:
    return statement.startswith(("import ", "from "))


@functools.cache
def words(text: str) -> frozenset[str]:
    """The names in a step, but for attributes and most of what is quoted."""
    return frozenset(re.findall(r"(?<![\w.'\"])[^\W\d]\w*", text))
