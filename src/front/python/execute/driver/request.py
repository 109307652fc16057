"""What obspure asks of the driver."""

from __future__ import annotations

import ast
import contextlib
from dataclasses import dataclass, field


@dataclass
class Request:
    file: str
    function: str
    seconds: float = 30.0
    # Variables and fields that count as settings even if the target writes them.
    settings: list[str] = field(default_factory=list)
    # Functions that touch the target's state, without their classes.
    related: list[str] = field(default_factory=list)
    # Histories that the static analysis suspects.
    histories: list[list[str]] = field(default_factory=list)
    # Declared types of the target's parameters.
    types: dict[str, str] = field(default_factory=dict)
    # No state counts as a setting.
    strict: bool = False
    allow_shared_result: bool = False

    def literals(self) -> list[object]:
        found: list[object] = []
        for step in (step for history in self.histories for step in history):
            with contextlib.suppress(SyntaxError, ValueError):
                nodes = ast.walk(ast.parse(step))
                found += [node.value for node in nodes if isinstance(node, ast.Constant)]
        return found
