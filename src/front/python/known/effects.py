"""Calls each deterministic row of the table, given as JSON on standard input, with sample values.

A row must name every argument that the call edits, and must not call a result immutable or fresh
if it holds a container that was passed.
"""

from __future__ import annotations

import builtins
import collections
import contextlib
import io
import itertools
import json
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
CONTAINERS = (list, dict, set, bytearray, collections.deque)
MIN_CALLS = 1000


def containers_in(value: object, depth: int = 3) -> Iterator[int]:
    if isinstance(value, CONTAINERS):
        yield id(value)
    if depth and isinstance(value, (list, tuple, dict, collections.deque)):
        for item in dict.values(value) if isinstance(value, dict) else value:
            yield from containers_in(item, depth - 1)


def faults(name: str, edited: list[int], sharing: str) -> Iterator[str | None]:
    """One item for each call that returns."""
    in_builtins = hasattr(builtins, name.partition(".")[0])
    try:
        function = pkgutil.resolve_name(f"builtins:{name}" if in_builtins else name)
    except (AttributeError, ImportError):
        return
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
