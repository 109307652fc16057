"""Two histories end in the same call, so they should end in the same outcome. Found by obspure."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

FILE = ""
HISTORY_A = [""]
HISTORY_B = [""]

# Each history needs an interpreter of its own, with every cache empty.
REPLAY = """
import contextlib, importlib, json, sys
root, module, steps = json.loads(sys.argv[1])
sys.path.insert(0, root)
scope = dict(vars(importlib.import_module(module)))
for step in steps[:-1]:
    with contextlib.suppress(Exception):
        exec(step, scope)
try:
    outcome = ascii(eval(steps[-1], scope))
except NameError:
    raise
except Exception as error:
    outcome = "raises " + type(error).__name__
print("\\noutcome:", outcome)
"""


def outcome(steps: list[str]) -> str:
    folders = [Path.cwd(), *Path(__file__).resolve().parents]
    file = next((folder / FILE for folder in folders if (folder / FILE).exists()), None)
    assert file, f"{FILE} is not in the working folder or in any folder above this test"
    root, parts = file.parent, [] if file.stem == "__init__" else [file.stem]
    while (root / "__init__.py").exists():
        root, parts = root.parent, [root.name, *parts]
    command = [sys.executable, "-B", "-c", REPLAY, json.dumps([str(root), ".".join(parts), steps])]
    environment = {**os.environ, "PYTHONHASHSEED": "0"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return re.sub(r" at 0x[0-9a-f]+", "", done.stdout.rpartition("\noutcome: ")[2].strip())


def test_histories_agree() -> None:
    assert outcome(HISTORY_A) == outcome(HISTORY_B)
