"""The line to obspure, which decides what the searches of all languages have in common."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from typing import Any, TypeVar

T = TypeVar("T")


class Parent:
    """Each message is one line of JSON."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self._incoming = os.fdopen(incoming, encoding="utf-8")
        self._outgoing = outgoing

    def receive(self) -> Any:
        return json.loads(self._incoming.readline())

    def send(self, message: str, **fields: object) -> None:
        data = (json.dumps({"message": message, **fields}) + "\n").encode()
        while data:
            data = data[os.write(self._outgoing, data) :]

    def sweeps(self, calls: Sequence[T]) -> list[list[T]]:
        self.send("sweep", calls=len(calls))
        return [[calls[index] for index in order] for order in self.receive()]

    def first_cuts(self, steps: int) -> list[range]:
        """Runs of steps to try dropping, in this order."""
        self.send("shorten", steps=steps)
        return self._cuts()

    def next_cuts(self, made: range | None) -> list[range]:
        self.send("cut", made=made and {"start": made.start, "end": made.stop})
        return self._cuts()

    def _cuts(self) -> list[range]:
        return [range(cut["start"], cut["end"]) for cut in self.receive()]
