"""Applies a caching decorator, descriptor or metaclass to small functions of our own."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from functools import partial
from itertools import islice
from types import CodeType
from typing import NamedTuple, Union

from . import domains, operations, reach
from .explorer import Explorer
from .operations import Form, Operation, Parameter
from .prelude import NAME
from .scalars import distinct
from .subjects import Subject, Target

# Python calls these on an object that stands in for a function or an attribute.
STAND_IN_METHODS = ("__call__", "__get__", "__getattr__", "__getattribute__")
WRAPPING_NAMES = {"cache", "lru_cache", "partial", "property", "update_wrapper", "wraps"}
ENTRIES = 8
GUESSES = 16
OPTIONS = ("2", "True", "False", "1", "3")
# No two of its values are equal, so a cache need not tell 1 from 1.0.
KEY = Union[int, str, tuple[int, ...]]
# Stands for the decorated function in a decorator's text.
FUNCTION = "<function>"


class _Use(NamedTuple):
    """One way to use a decorator, on two functions of which the second may raise."""

    parameters: str
    bodies: tuple[str, str]
    # The arguments of two calls, and what the first function gives for them.
    trials: dict[str, str]
    is_member: bool = False
    is_async: bool = False


_PAIR = _Use(
    "a, b, c=0", ("a, b, c", "1 // (a != 0), a, b"), {"3, 4": "(3, 4, 0)", "5, 6": "(5, 6, 0)"}
)
_SINGLE = _Use("a", ("a,", "1 // (a != 0), a"), {"3": "(3,)", "5": "(5,)"})
_METHOD = _Use(
    "self, a, b",
    ("self._n, a, b", "1 // (a != 0), a, b"),
    {"3, 4": "(7, 3, 4)", "5, 6": "(7, 5, 6)"},
    True,
)
_PROPERTY = _Use("self", ("self._n,", "12 // self._n"), {"": "(7,)"}, True)
_COROUTINE = _PAIR._replace(is_async=True)
# Of each group, the first that the decorator accepts.
USES = [[_PAIR, _SINGLE], [_METHOD, _PROPERTY]]


def decorated_subjects(explorer: Explorer, target: Target) -> Iterator[Subject]:
    entries = islice(_entries(explorer, target), ENTRIES)
    candidates = [each for receiver, entry in entries for each in _texts(explorer, receiver, entry)]
    candidates = _wrapping(explorer, candidates)
    groups = [*USES, [_COROUTINE]] if _expects_coroutines(explorer.code) else USES
    found = (_subject(explorer, target, candidates, group) for group in groups if candidates)
    return filter(None, found)


def _expects_coroutines(code: reach.Reach) -> bool:
    """Any other decorator caches the coroutine itself, for which its user is to blame."""
    written = [function.__code__ for function in code.functions]
    for each in written:
        written += [inner for inner in each.co_consts if isinstance(inner, CodeType)]
    return any(each.co_flags & inspect.CO_COROUTINE for each in written)


def _entries(explorer: Explorer, target: Target) -> Iterator[tuple[str, Operation]]:
    """The operations that may be given a function, with what they are called on."""
    operation, owner = target.operation, target.owner
    if owner and operation.name in STAND_IN_METHODS:
        for name, member in list(vars(explorer.module).items()):
            if operations.is_public(name) and reach.in_package(member, explorer.package):
                entry = operations.operation(name, member, on_class=False)
                if entry and (_is_metaclass(member) or _leads_to(explorer, entry, owner)):
                    yield "", entry
    if target.is_enclosing or _wraps(explorer, operation):
        if owner is None:
            yield "", operation
        for each in target.classes[:1]:
            on_class = operations.needs_no_object(operation)
            receivers = (
                [explorer.values.name_of(each)] if on_class else explorer.values.instances(each)
            )
            yield from ((receiver, operation) for receiver in receivers[:2] if receiver)


def _is_metaclass(member: object) -> bool:
    return isinstance(member, type) and issubclass(member, type)


def _leads_to(explorer: Explorer, entry: Operation, owner: type) -> bool:
    is_heir = isinstance(entry.member, type) and issubclass(entry.member, owner)
    return is_heir or owner.__name__ in explorer.nearest(entry).names


def _wraps(explorer: Explorer, operation: Operation) -> bool:
    if operation.function is None or operation.form is not Form.CALL:
        return False
    code, variables = operation.function.__code__, operation.function.__globals__
    inner = [each.co_name for each in code.co_consts if isinstance(each, CodeType)]
    named = [variables.get(name) for name in code.co_names]
    classes = [each for each in named if isinstance(each, type) and not _is_metaclass(each)]
    return (
        any(not name.endswith(("comp>", "expr>")) for name in inner)
        or bool(WRAPPING_NAMES & explorer.nearest(operation).names & {*code.co_names, "wraps"})
        or any(reach.members(each, name) for each in classes for name in STAND_IN_METHODS[:2])
    )


def _texts(explorer: Explorer, receiver: str, entry: Operation) -> list[list[str]]:
    """Ways to apply it, each followed by its variants with one option set."""
    if _is_metaclass(entry.member):
        return [[entry.name]]
    slots = [slot.widened() for slot in explorer.slots(entry, explorer.values)]
    if any(slot.required and not slot.families for slot in slots):
        return []
    options = [
        (index, value)
        for value in OPTIONS
        for index, slot in enumerate(slots)
        if not slot.required and any(value in family for family in slot.families[:1])
    ]

    def variants(row: operations.Arguments, suffix: str) -> list[str]:
        rows = [row, *(domains.replaced(row, *each) for each in options if row[each[0]] is None)]
        return [entry.text(receiver, each) + suffix for each in rows]

    found = []
    for row in domains.guesses(slots, ())[:GUESSES]:
        # A table that it is given is to be its cache.
        row = tuple("{}" if value and value[0] == "{" else value for value in row)
        # A key function of ours would be to blame for what it confuses.
        if not any("lambda" in (value or "") for value in row):
            found += [variants((FUNCTION, *row[1:]), "")] if row else []
            found.append(variants(row, f"({FUNCTION})"))
    return list({each[0]: each for each in found}.values())


def _wrapping(explorer: Explorer, candidates: list[list[str]]) -> list[list[str]]:
    """Without those that hand the function back as it is."""
    checks = [
        f"(lambda obj: {each[0].replace(FUNCTION, 'obj')} is not obj)(lambda a: a)"
        for each in candidates
    ]
    wraps = explorer.lab.describe(checks, bool)
    return [each for each, check in zip(candidates, checks) if wraps.get(check, True)]


def _subject(
    explorer: Explorer, target: Target, candidates: list[list[str]], uses: list[_Use]
) -> Subject | None:
    for use in uses:
        operation = _operation(explorer, target, use)
        accepted = partial(_accepted, explorer, target, use, operation)
        for first in accepted([variants[0] for variants in candidates])[:1]:
            decorators = accepted(next(each for each in candidates if each[0] == first))
            receivers = [
                _receiver(explorer, use, decorator, body, number)
                for decorator in decorators[:8]
                for body, number in [(0, 7), (1, 7), (0, 8), (1, 0)]
            ]
            receivers = distinct(receivers)
            slots = explorer.slots(operation, explorer.values)
            domain = domains.explore(explorer.lab, slots, partial(operation.text, receivers[0]))
            if domain:
                return Subject(operation, receivers, domain, is_decorated=True)
    return None


def _operation(explorer: Explorer, target: Target, use: _Use) -> Operation:
    parameters = [
        Parameter(
            each[0], KEY, None if "=" in each else operations.EMPTY, "=" not in each, True, True
        )
        for each in use.parameters.split(", ")[use.is_member :]
    ]
    name, form = "first" if use.is_member else "__call__", Form.CALL if parameters else Form.GET
    runner = explorer.runner() if use.is_async else ""
    return Operation(name, form, target.operation.member, None, parameters, {}, runner)


def _receiver(explorer: Explorer, use: _Use, decorator: str, body: int, number: int) -> str:
    """A decorated function, or an object whose member `first` is one."""
    define = explorer.lab.prelude.define
    keyword = "async def" if use.is_async else "def"
    if not use.is_member:
        written = f"{keyword} {NAME}({use.parameters}): return {use.bodies[body]}"
        stem = ("keep", "divide")[body] + ("_async" if use.is_async else "_one" * (use is _SINGLE))
        return decorator.replace(FUNCTION, define(stem, written))
    method = f"def first({use.parameters}): return {use.bodies[body]}"
    stem = ("Keeper", "Divider")[body]
    if FUNCTION not in decorator:
        lines = [f"class {NAME}(metaclass={decorator}):", "_n = 7", method]
        return define(stem, "\n    ".join(lines)) + "()"
    lines = [f"class {NAME}:", "def __init__(self, n): self._n = n", method]
    lines.append(f"first = {decorator.replace(FUNCTION, 'first')}")
    return define(stem, "\n    ".join(lines)) + f"({number})"


def _accepted(
    explorer: Explorer, target: Target, use: _Use, operation: Operation, decorators: list[str]
) -> list[str]:
    """Those that pass two plain calls through the target. The others are not meant as caches."""
    checks = {}
    for decorator in decorators:
        if use.is_member or FUNCTION in decorator:
            calls = (operation.text("obj", tuple(each.split(", "))) for each in use.trials)
            test = f"[{', '.join(calls)}] == [{', '.join(use.trials.values())}]"
            receiver = _receiver(explorer, use, decorator, 0, 7)
            checks[f"(lambda obj: {test})({receiver})"] = decorator
    passed = explorer.lab.describe(list(checks), lambda result: result is True)
    right = [check for check, is_right in passed.items() if is_right]
    if target.operation.name in STAND_IN_METHODS and (function := target.operation.function):
        start = (function.__code__.co_filename, function.__code__.co_firstlineno)
        reached = explorer.lab.lines_reached(right)
        right = [check for check, lines in zip(right, reached) if start in lines]
    return [checks[check] for check in right]
