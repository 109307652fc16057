"""Compares the table of known names, given as JSON rows on standard input, with this CPython."""

from __future__ import annotations

import builtins
import json
import pkgutil
import sys


def resolve(name: str) -> object:
    in_builtins = hasattr(builtins, name.partition(".")[0])
    return pkgutil.resolve_name(f"builtins:{name}" if in_builtins else name)


def fault(name: str, kind: str, base: str | None) -> str | None:
    if name.endswith(".*"):
        # Some modules exist on other systems only.
        return (
            None
            if name.partition(".")[0] in {*sys.stdlib_module_names, "numpy"}
            else "is no module"
        )
    try:
        found = resolve(name)
    except (AttributeError, ImportError):
        return "does not exist"
    if kind == "Function" and not callable(found):
        return "cannot be called"
    if kind == "Class" and not isinstance(found, type):
        return "is no class"
    if base and isinstance(found, type) and resolve(base) not in found.__bases__:
        return f"does not derive from {base}"
    return None


def main() -> None:
    faults = [
        f"{name} {message}"
        for name, kind, base, since in json.load(sys.stdin)
        if sys.version_info >= tuple(map(int, (since or "3").split(".")))
        if (message := fault(name, kind, base))
    ]
    sys.exit("\n".join(faults) or 0)


main()
