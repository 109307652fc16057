"""Checks that obspure proves none of the faulty modules in `python_faults.txt`.

python3 tests/differential/python_faults.py BINARY [--every N]
"""

from __future__ import annotations

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--every", type=int, default=1, help="check only every Nth module")
    options = parser.parse_args()

    sources = list(modules())[:: options.every]
    names = {"C.f" if "class C:" in source else "f" for source in sources}
    command = [str(options.binary.resolve()), "check", ".", "--format=json", "--timeout=1"]
    with tempfile.TemporaryDirectory() as folder:
        for index, source in enumerate(sources):
            Path(folder, f"m{index}.py").write_text(source)
        command += [f"--function={name}" for name in names]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    results = json.loads(done.stdout or "{}").get("results", [])
    if len(results) != len(sources):
        sys.exit(f"some modules got no result: {done.stdout} {done.stderr}")

    wrong = [
        result
        for result in results
        if result["verdict"].startswith("pure") or result["reason"]["code"] == "internal-error"
    ]
    for result in wrong:
        print(f"{result['verdict']}: {sources[int(Path(result['file']).stem[1:])]}")
    print(json.dumps({"modules": len(sources), "wrong": len(wrong)}))
    return int(bool(wrong))


def modules() -> Iterator[str]:
    text = Path(__file__).with_suffix(".txt").read_text()
    for family in text.split("\n=== ")[1:]:
        template, fillings = f"# {family}".split("\n---\n")
        [indent] = re.findall(r"^( *).*HOLE", template, re.MULTILINE)
        for filling in fillings.splitlines():
            yield template.replace("HOLE", filling.replace("\\n", "\n" + indent)) + "\n"


if __name__ == "__main__":
    sys.exit(main())
