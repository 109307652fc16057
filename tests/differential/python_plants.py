"""Plants stale caches in functions of the standard library that obspure proves.

    python3 tests/differential/python_plants.py BINARY [--count N] [--seed N]

Each function is copied, with its module, into a package of `python_packages.py`. It gets an
`lru_cache`, and a first line that reads a value which another module changes by a random route.
CPython confirms that the cache goes stale. Fails if such a function is proved, even under
conditions. Each is also checked with a writer that writes nothing, to show that it is the writer
that stops the proof.
"""

from __future__ import annotations

import argparse
import ast
import importlib
import json
import random
import subprocess
import sys
import sysconfig
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from python_packages import Package, check, generate

MODULES = """
    base64 bisect colorsys fnmatch genericpath nturl2path posixpath quopri stat stringprep
    email/base64mime email/quoprimime tomllib/_re wsgiref/util
""".split()
PLANTED = "planted"


@dataclass
class Original:
    module: str
    source: str
    function: ast.FunctionDef


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    binary = options.binary.resolve()

    originals = choose(proved_functions(binary), options.count, random.Random(options.seed))
    tally: Counter[str] = Counter(modules=len({each.module for each in originals}))
    for policy in ("forgets", "does not write"):
        seeds = range(options.seed, options.seed + len(originals))
        packages = [plant(each, seed, policy) for each, seed in zip(originals, seeds)]
        with tempfile.TemporaryDirectory() as folder:
            results = check(packages, binary, folder, timeout=10)
            sys.path.insert(0, folder)
            for original, package in zip(originals, packages):
                result = results[package.name]
                verdict = "pure-if" if result["proved_if"] else result["verdict"]
                tally[f"{policy}, {verdict}"] += 1
                if policy != "forgets":
                    continue
                name = f"{original.module}.{original.function.name} {package.choices}"
                if not is_stale(package, original.function):
                    sys.exit(f"nothing went stale in {name}")
                if verdict.startswith("pure"):
                    tally["wrong"] += 1
                    print(f"{name} is {verdict}")
    print(json.dumps(dict(sorted(tally.items()))))
    if not tally["does not write, pure"]:
        sys.exit("no function was proved even with no writer")
    return int(tally["wrong"] > 0)


def proved_functions(binary: Path) -> list[Original]:
    library = Path(sysconfig.get_paths()["stdlib"])
    candidates = {}
    with tempfile.TemporaryDirectory() as folder:
        for index, module in enumerate(MODULES):
            source = (library / f"{module}.py").read_text()
            source = source.replace("\nfrom .", f"\nfrom {module.split('/')[0]}.")
            Path(folder, f"m{index}.py").write_text(source)
            for node in ast.parse(source).body:
                if isinstance(node, ast.FunctionDef) and is_plain(node):
                    candidates[f"m{index}.py", node.name] = Original(module, source, node)
        command = [str(binary), "check", ".", "--format=json", "--timeout=3"]
        command += sorted({f"--function={name}" for _, name in candidates})
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    results = json.loads(done.stdout)["results"]
    proved = {(Path(it["file"]).name, it["function"]) for it in results if it["verdict"] == "pure"}
    return [original for key, original in candidates.items() if key in proved]


def is_plain(function: ast.FunctionDef) -> bool:
    suspends = any(isinstance(node, (ast.Yield, ast.YieldFrom)) for node in ast.walk(function))
    is_public = not function.name.startswith("_")
    is_bare = not function.decorator_list and all(function.args.kw_defaults)
    return is_public and is_bare and not suspends


def choose(originals: list[Original], count: int, chance: random.Random) -> list[Original]:
    """Takes from each module in turn, so that none makes up most of them."""
    chance.shuffle(originals)
    taken: Counter[str] = Counter()
    turns = []
    for original in originals:
        turns.append((taken[original.module], original))
        taken[original.module] += 1
    if len(turns) < count:
        sys.exit(f"only {len(turns)} functions are proved")
    return [original for _, original in sorted(turns, key=lambda turn: turn[0])[:count]]


def plant(original: Original, seed: int, policy: str) -> Package:
    """The function is checked as `f`, and the module keeps it under its own name too."""
    package = generate(seed, "lru_cache", policy)
    function = ast.parse(ast.unparse(original.function)).body[0]
    assert isinstance(function, ast.FunctionDef)
    function.name = "f"
    function.decorator_list = [ast.parse("_lru_cache(maxsize=None)", mode="eval").body]
    function.body.insert(0, ast.parse(f"if _level() == 1: return {PLANTED!r}").body[0])
    package.files["core"] = (
        f"{original.source}\nfrom functools import lru_cache as _lru_cache\n{package.imports}"
        f"def _level():\n    return {package.read}\n{ast.unparse(function)}"
    )
    return package


def is_stale(package: Package, function: ast.FunctionDef) -> bool:
    arguments = [None] * len(function.args.posonlyargs + function.args.args)
    outcomes = []
    for is_warm in (True, False):
        for name in [each for each in sys.modules if each.split(".")[0] == package.name]:
            del sys.modules[name]
        cached = importlib.import_module(f"{package.name}.core").f
        if is_warm:
            cached(*arguments)
        exec(package.write.format(n=0), {})
        try:
            outcomes.append(cached(*arguments))
        except Exception as error:
            outcomes.append(type(error))
    return outcomes[0] == PLANTED and outcomes[1] != PLANTED


if __name__ == "__main__":
    sys.exit(main())
