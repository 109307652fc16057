"""Runs one history in a new interpreter, which imports as little as it can beforehand."""

from __future__ import annotations

import contextlib
import json
import os
import sys

from . import guard, loading, outcome


def main() -> None:
    file, steps, trusted, padding = json.load(sys.stdin)
    answer = guard.take_standard_streams()
    watch = guard.Guard()
    # Moves later objects, so that an outcome that hangs on an address changes between runs.
    ballast = [(object(), [size], {size: size}, "x" * size) for size in range(padding)]
    scope = dict(vars(loading.load(file)))
    watch.refusals.clear()
    try:
        for step in steps[:-1]:
            allowance = watch.lifted() if step in trusted else contextlib.nullcontext()
            with allowance, contextlib.suppress(Exception):
                exec(compile(step, "<step>", "exec", dont_inherit=True), scope)
        result = outcome.returned(eval(steps[-1], scope))
    except Exception as error:
        result = outcome.raised(error)
    del ballast
    if not watch.refusals:
        os.write(answer, json.dumps(result).encode())
    os._exit(0)


if __name__ == "__main__":
    main()
