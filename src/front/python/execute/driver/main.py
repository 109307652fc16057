"""Takes a request from obspure, searches, and answers."""

from __future__ import annotations

import gc
import os
import time
import warnings
from typing import Any

from . import guard, loading
from .history import Role, longer, shorter
from .lab import Lab, OutOfTimeError
from .parent import Parent
from .request import Request
from .search import Finding, search
from .subjects import CannotCallError


def main() -> None:
    parent = Parent(os.dup(0), guard.take_standard_streams())
    parent.send(**answer(Request(**parent.receive()), parent))
    # The checked module's threads and exit handlers get no turn.
    os._exit(0)


def answer(request: Request, parent: Parent) -> dict[str, Any]:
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
    lab = Lab(request.file, dict(vars(module)), watch, parent, deadline)
    try:
        found = search(lab, module, request)
    except CannotCallError as error:
        return _failure(str(error))
    except OutOfTimeError:
        return _failure("time ran out before the search was over")
    except Exception as error:
        return _failure(f"inspecting the module raised {type(error).__name__}: {error}")
    if found is None:
        return {"message": "agreed"}
    witness = found.witness
    return {
        "message": "disagreed",
        "a": shorter(witness.history),
        "b": longer(witness.history),
        "outcome_a": witness.shorter_outcome.text,
        "outcome_b": witness.outcomes[-1].text,
        "steps": _steps(found),
        "confusion": found.confusion,
    }


def _steps(found: Finding) -> list[dict[str, object]]:
    """As `Step` in front/search/cause.rs reads them."""
    roles = {Role.SETUP: "setup", Role.TARGET: "target", Role.FREEING: "freeing"}
    steps: list[dict[str, object]] = []
    for step, outcome in zip(found.witness.history[:-1], found.witness.outcomes):
        is_edit = step.edits_result or (step.extra and found.is_exhausted)
        role = "edit" if is_edit else roles.get(step.role, "other")
        raises = outcome.text.split()[-1] if outcome.raised else None
        steps.append({"text": step.text, "role": role, "is_extra": step.extra, "raises": raises})
    return steps


def _failure(why: str) -> dict[str, object]:
    return {"message": "failed", "why": why}
