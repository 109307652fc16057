"""Reads a request as JSON on standard input, and writes the answer on standard output."""

from __future__ import annotations

import gc
import json
import os
import sys
import time
import warnings

from . import guard, loading
from .client import CannotCallError, Client
from .history import longer, shorter
from .lab import Lab, OutOfTimeError
from .request import Request
from .search import Search


def main() -> None:
    request = Request(**json.load(sys.stdin))
    with os.fdopen(guard.take_standard_streams(), "w") as output:
        json.dump(answer(request), output)
    # The checked module's threads and exit handlers get no turn.
    os._exit(0)


def answer(request: Request) -> dict[str, object]:
    deadline = time.monotonic() + request.seconds
    watch = guard.Guard()
    warnings.simplefilter("ignore")
    # Only the search skips sleeps; a witness is confirmed with them.
    time.sleep = lambda _seconds: None
    try:
        module = loading.load(request.file)
    except BaseException as error:
        return _failure(f"importing the module raised {type(error).__name__}: {error}")
    # Keeps the collector from copying the whole heap into each fork.
    gc.freeze()
    lab = Lab(request.file, dict(vars(module)), watch, deadline)
    try:
        found = Search(Client(lab, module, request), request).run()
    except CannotCallError as error:
        return _failure(str(error))
    except OutOfTimeError:
        return _failure("time ran out before the search was over")
    except Exception as error:
        return _failure(f"inspecting the module raised {type(error).__name__}: {error}")
    if found is None:
        return {"result": "agreed"}
    witness, explanation = found
    return {
        "result": "disagreed",
        "a": shorter(witness.history),
        "b": longer(witness.history),
        "outcome_a": witness.shorter_outcome.text,
        "outcome_b": witness.outcomes[-1].text,
        **explanation._asdict(),
    }


def _failure(message: str) -> dict[str, object]:
    return {"result": "failed", "message": message}
