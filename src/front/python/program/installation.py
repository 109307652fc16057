"""Prints where this Python finds modules, as JSON. It is run with `-c`."""

import sys

# The working folder leaves the path before anything is imported from there.
sys.path[:] = [folder for folder in sys.path if folder]


def main() -> None:
    import json

    editable: dict[str, str] = {}
    for name, module in list(sys.modules.items()):
        if name.startswith("__editable__"):
            editable.update(getattr(module, "MAPPING", {}))
    for finder in sys.meta_path:
        editable.update(getattr(finder, "_redirections", {}))
    print(json.dumps({"path": sys.path, "builtin": sys.builtin_module_names, "editable": editable}))


main()
