"""Calls each deterministic row of the table, given as JSON on standard input, with sample values.

A row must name every argument that the call edits and every iterator that it uses up. It must not
call a result immutable or fresh if that holds a container that was passed.
"""

from __future__ import annotations

import builtins
import collections
import contextlib
import io
import itertools
import json
import operator
import pkgutil
import sys
import warnings
from collections.abc import Callable, Iterator

SAMPLES: list[Callable[[], object]] = [
    lambda: 1,
    lambda: "a",
    lambda: [[2], [1]],
    lambda: {"a": [1]},
    lambda: {1, 2},
    lambda: bytearray(b"ab"),
    lambda: collections.deque([[2], [1]]),
    lambda: collections.OrderedDict(a=[1], b=[2]),
    lambda: collections.Counter("ab"),
]
ELEMENTS = [(1, 2), ("a", "b"), (b"a", b"b"), ((1, 2), (3, 4))]
CONTAINERS = (list, dict, set, bytearray, collections.deque)
MIN_CALLS = 1000


def containers_in(value: object, depth: int = 3) -> Iterator[int]:
    if isinstance(value, CONTAINERS):
        yield id(value)
    if depth and isinstance(value, (list, tuple, dict, collections.deque)):
        for item in dict.values(value) if isinstance(value, dict) else value:
            yield from containers_in(item, depth - 1)


def used_up(function: Callable[..., object]) -> Iterator[int]:
    """The positions at which a call that returns has taken from an iterator, at once or later."""
    for count in (1, 2, 3):
        for makers in itertools.product(SAMPLES[:3], repeat=count - 1):
            for position, elements in itertools.product(range(count), ELEMENTS):
                arguments, iterator = [make() for make in makers], iter(elements)
                arguments.insert(position, iterator)
                try:
                    result = function(*arguments)
                    if isinstance(result, Iterator) and result is not iterator:
                        next(result, None)
                except Exception:
                    continue
                if operator.length_hint(iterator) < len(elements):
                    yield position


def faults(name: str, edited: list[int], iterated: list[int], sharing: str) -> Iterator[str | None]:
    """One item for each call that returns."""
    in_builtins = hasattr(builtins, name.partition(".")[0])
    try:
        function = pkgutil.resolve_name(f"builtins:{name}" if in_builtins else name)
    except (AttributeError, ImportError):
        return
    for position in used_up(function):
        yield None if position in edited + iterated else f"{name} uses up argument {position}"
    for count in (1, 2, 3):
        for makers in itertools.product(SAMPLES if count < 3 else SAMPLES[:4], repeat=count):
            arguments = [make() for make in makers]
            given, before = set(containers_in(arguments)), [repr(it) for it in arguments]
            try:
                result = function(*arguments)
                after = [repr(it) for it in arguments]
            except Exception:
                continue
            changed = [at for at, it in enumerate(after) if it != before[at]]
            given &= set(containers_in(arguments))
            if not set(changed) <= set(edited):
                yield f"{name} edits argument {changed}"
            elif sharing in ("Immutable", "Fresh") and given & set(containers_in(result)):
                yield f"{name} shares an argument"
            else:
                yield None


def main() -> None:
    warnings.simplefilter("ignore")
    with contextlib.redirect_stdout(io.StringIO()):
        found = [fault for row in json.load(sys.stdin) for fault in faults(*row)]
    if len(found) < MIN_CALLS:
        sys.exit(f"only {len(found)} calls returned")
    sys.exit("\n".join(sorted({fault for fault in found if fault})) or 0)


main()
