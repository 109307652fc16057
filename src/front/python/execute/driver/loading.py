"""Imports the checked file under the name that its package gives it."""

from __future__ import annotations

import importlib
import os
import sys
from types import ModuleType


def load(file: str) -> ModuleType:
    root = os.environ["OBSPURE_IMPORT_ROOT"]
    path = os.path.relpath(os.path.splitext(file)[0], root)
    parts = [part for part in path.split(os.sep) if part != "__init__"]
    name = ".".join(parts)
    sys.path.insert(0, root)

    # The driver may have imported something else of the same name.
    taken_from = getattr(sys.modules.get(parts[0]), "__file__", None) or ""
    if not os.path.realpath(taken_from).startswith(os.path.realpath(os.path.join(root, parts[0]))):
        for loaded in [key for key in sys.modules if key.partition(".")[0] == parts[0]]:
            del sys.modules[loaded]

    module = importlib.import_module(name)
    if not os.path.samefile(getattr(module, "__file__", None) or root, file):
        raise ImportError(f"`import {name}` finds another module")
    return module
