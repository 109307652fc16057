"""One list of steps stands for both histories of a witness: with its extra steps, and without."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple


class Role(Enum):
    SETUP = auto()  # an import, or the making of an object
    TARGET = auto()
    SIBLING = auto()  # a call of another public function
    READ = auto()  # a property, `str` or `hash`: meant to change nothing
    MUTATION = auto()  # the client changes what the target returned
    FREEING = auto()  # objects are dropped, so that others can take their addresses
    SURROUNDINGS = auto()  # sets the working folder or the environment


class Step(NamedTuple):
    text: str
    role: Role
    # Only the longer history has it.
    extra: bool = False
    # How to look at the result if the step is observed, such as `str({})`.
    view: str = "{}"
    # The client edits what the target or a sibling returned.
    edits_result: bool = False

    @property
    def viewed(self) -> str:
        return self.view.replace("{}", self.text)


History = Sequence[Step]


def longer(history: History) -> list[str]:
    return [*(step.text for step in history[:-1]), history[-1].viewed]


def without_extras(history: History) -> list[Step]:
    return [*(step for step in history[:-1] if not step.extra), history[-1]]


def shorter(history: History) -> list[str]:
    return longer(without_extras(history))
