"""Checks that two histories end in the same call under equal settings.

A setting is state that the target reads and never writes, so the target's own calls change none.
Any other extra step has to be seen to change the target's cache, and nothing else that it reads.
"""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator
from functools import partial
from types import FrameType
from typing import NamedTuple

from . import heap
from .heap import Cell, Heap
from .history import History, Role, Step, without_extras
from .lab import Lab
from .operations import READS, RUN_COROUTINE

UNSET = (None, (type(None), None))


class _Reads(NamedTuple):
    names: set[str]
    modules: set[str]


class _Ending(NamedTuple):
    # The values of named variables and fields before the last step, and those the target wrote.
    values: dict[str, list[str]]
    written: set[str]


def are_equal(lab: Lab, history: History, declared: set[str]) -> bool:
    if _changes_an_argument(lab, history):
        return False
    if all(step.role not in (Role.SIBLING, Role.READ) for step in history) and not declared:
        return True
    sides = [history, without_extras(history)]
    traces = [trace for side in sides for trace in lab.in_fork(partial(_trace, lab, side))]
    if len(traces) < 2:
        return False
    reads = _Reads(traces[0].names | traces[1].names, traces[0].modules | traces[1].modules)
    if _differs_in_a_lazy_setting(lab, sides, reads):
        return False
    endings = [
        ending for side in sides for ending in lab.in_fork(_Watch(lab, side, reads, declared).run)
    ]
    if len(endings) < 2:
        return False
    # A step that both histories have may still have set a value that depends on the cache.
    first, second = endings
    shared = (first.values.keys() & second.values.keys()) - first.written - second.written
    return all(first.values[name] == second.values[name] for name in shared)


def _differs_in_a_lazy_setting(lab: Lab, sides: list[History], reads: _Reads) -> bool:
    """A variable that the target fills if nobody has set it is a setting, not a cache."""
    watched, module_names = Heap(reads.names, reads.modules), set(lab.scope)

    def snapshot() -> dict[Cell, object]:
        return watched.snapshot(lab.scope[name] for name in lab.scope.keys() - module_names)

    def set_by_setters() -> Iterator[str]:
        for step in sides[0][:-1]:
            if _is_own(step):
                continue
            before = snapshot()
            result = lab.perform(step.text, observe=True)
            after = snapshot()
            given = [(type(each), each) for each in _constants(step.text)]
            for cell in heap.changes(before, after) if step.role is Role.SIBLING else []:
                was_unset = cell.key in reads.names and before.get(cell) in UNSET
                if was_unset and (result.text == "None" or after.get(cell) in given):
                    yield str(cell.key)

    def last_values(side: History) -> Iterator[list[str]]:
        for step in side:
            lab.perform(step.text)
        # Addresses differ between the two forks, so an object is known by its description.
        yield sorted(
            repr((cell.key, value if isinstance(value, tuple) else watched.described(value)))
            for cell, value in snapshot().items()
            if cell.key in names
        )

    names = set(lab.in_fork(set_by_setters))
    if not names:
        return False
    first, second = (lab.in_fork(partial(last_values, side)) for side in sides)
    return not first or first != second


def _constants(step: str) -> list[object]:
    return [node.value for node in ast.walk(ast.parse(step)) if isinstance(node, ast.Constant)]


def _is_own(step: Step) -> bool:
    return step.role in (Role.TARGET, Role.MUTATION)


def _trace(lab: Lab, history: History) -> Iterator[_Reads]:
    """The names in all code that the target's calls run."""
    reads = _Reads(set(), set())

    def note(frame: FrameType, event: str, _argument: object) -> None:
        module = frame.f_globals.get("__name__", "")
        if event == "call" and not module.startswith((str(__package__), "asyncio", "importlib")):
            code = frame.f_code
            reads.names.update(code.co_names, code.co_freevars)
            reads.names.update(each for each in code.co_consts if isinstance(each, str))
            reads.modules.add(module)

    for step in history:
        sys.setprofile(note if step.role is Role.TARGET else None)
        lab.perform(step.viewed if step is history[-1] else step.text)
        sys.setprofile(None)
    yield reads


def _changes_an_argument(lab: Lab, history: History) -> bool:
    """Whether an extra step changes an object that the last step is given."""
    parts = ast.walk(ast.parse(history[-1].text))
    calls = [node for node in parts if isinstance(node, ast.Call) and not _is_wrapper(node)]
    given = [each for call in calls for each in [*call.args, *(k.value for k in call.keywords)]]
    nodes = [node for argument in given for node in ast.walk(argument)]
    names = {node.id for node in nodes if isinstance(node, ast.Name)}

    def watch() -> Iterator[bool]:
        everything = Heap({"vars"}, set())
        for step in history[:-1]:
            arguments = [lab.scope.get(name) for name in names]
            before = everything.snapshot(arguments)
            lab.perform(step.text)
            if step.extra and before != everything.snapshot(arguments):
                return
        yield True

    return bool(names) and not lab.in_fork(watch)


def _is_wrapper(call: ast.Call) -> bool:
    """Whether it is our own way of writing a special method, awaiting, or cutting a result."""
    if isinstance(call.func, ast.Attribute):
        return call.func.attr == RUN_COROUTINE
    return isinstance(call.func, ast.Name) and call.func.id in (*READS.values(), "zip")


class _Watch:
    """Runs a history in a fork, and yields its ending unless an extra step changes a setting."""

    def __init__(self, lab: Lab, history: History, reads: _Reads, declared: set[str]) -> None:
        self._lab = lab
        self._history = history
        self._names = reads.names
        self._declared = declared
        self._heap = Heap(reads.names, reads.modules)
        self._module_names = set(lab.scope)
        self._written: set[Cell] = set()

    def run(self) -> Iterator[_Ending]:
        for step in self._history[:-1]:
            if step.extra and not _is_own(step):
                if not self._touches_only_the_cache(step):
                    return
                continue
            before = self._everything()
            self._lab.perform(step.text)
            changed = heap.changes(before, self._everything())
            if step.extra and any(cell.key in self._declared for cell in changed):
                return
            if _is_own(step):
                self._written |= changed
        self._foresee_writes()
        values: dict[str, list[str]] = {}
        for cell, value in self._heap.snapshot(self._objects(), self._is_cache).items():
            if isinstance(cell.key, str) and isinstance(value, tuple):
                values.setdefault(cell.key, []).append(repr(value))
        yield _Ending(values, {cell.key for cell in self._written if isinstance(cell.key, str)})

    def _touches_only_the_cache(self, step: Step) -> bool:
        self._foresee_writes()
        self._foresee_writes(after=step)
        everything = self._everything()
        before = self._heap.snapshot(self._objects(), self._is_cache)
        self._lab.perform(step.text)
        after = self._heap.snapshot(self._objects(), self._is_cache)
        changed = heap.changes(before, after)
        # A table that the target adds to may gain and lose entries, unless the code names them.
        growing = {cell.owner for cell in self._written if cell.key == heap.SIZE}
        harmless = {
            cell
            for cell in changed
            if (
                cell.owner in growing
                and (cell in before) != (cell in after)
                and cell.key not in self._names
            )
            or (step.role is Role.READ and before.get(cell) in UNSET)
        }
        self._written |= harmless
        # If it changed nothing in sight, then it changed something outside, such as the locale.
        return changed == harmless and everything != self._everything()

    def _foresee_writes(self, after: Step | None = None) -> None:
        """Adds what the last step would write if it came now. A fork keeps all addresses."""

        existing = {cell.owner for cell in self._everything()}

        def writes() -> Iterator[set[Cell]]:
            if after:
                self._lab.perform(after.text)
            before = self._everything()
            self._lab.perform(self._history[-1].text)
            changed = heap.changes(before, self._everything())
            yield {cell for cell in changed if cell.owner in existing}

        self._written.update(*self._lab.in_fork(writes))

    def _is_cache(self, cell: Cell) -> bool:
        return cell in self._written and cell.key not in self._declared

    def _everything(self) -> dict[Cell, object]:
        return self._heap.snapshot(self._objects())

    def _objects(self) -> list[object]:
        scope = self._lab.scope
        return [scope[name] for name in scope if name not in self._module_names]
