"""Compares obspure's verdicts on generated Python packages with what CPython does.

    python3 tests/differential/python_packages.py BINARY [--count N] [--seed N] [--large]

Each package has one cached function, and a writer that reaches what it reads by a random route.
Fails if a function that was proved, even under conditions, has two histories that disagree. Also
fails if no package is proved or none is faulty, since such a run shows nothing. With
`--large`, each also has a module that is so long that only slices of the package are analysed.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib
import itertools
import json
import random
import subprocess
import sys
import tempfile
import textwrap
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

CALL = "f(1)"
STEPS = 3
BALLAST = "#" * 200_000
# One on each side of the tests in POLICIES, and neither is the initial value.
NUMBERS = [0, 2]

# The module `state`, the object that holds the value, and the value's place in that object.
STATES = {
    "variable": ("level = 1", "state", "{}.level"),
    "dict": ("table = {'level': 1}", "state.table", "{}['level']"),
    "list": ("cells = [0, 1]", "state.cells", "{}[1]"),
    "nested": ("tree = {'a': [{'level': 1}]}", "state.tree", "{}['a'][0]['level']"),
    "class": ("class Base:\n    level = 1", "state.Base", "{}.level"),
    "instance": (
        "class Base:\n    def __init__(self):\n        self.level = 1\none = Base()",
        "state.one",
        "{}.level",
    ),
    "inner instance": (
        "class Part:\n    def __init__(self):\n        self.level = 1\n"
        "class Base:\n    def __init__(self):\n        self.part = Part()\none = Base()",
        "state.one",
        "{}.part.level",
    ),
}

# A module that passes the object IT on: its text, the name it exports, and how to use that name.
HOPS = {
    "alias": ("same = IT", "same", "{}"),
    "getter": ("def _get():\n    return IT", "_get", "{}()"),
    "lazy getter": (
        "_one = None\ndef _get():\n    global _one\n    if _one is None:\n"
        "        _one = IT\n    return _one",
        "_get",
        "{}()",
    ),
    "container": ("box = {'all': [IT]}", "box", "{}['all'][0]"),
    "filled container": ("box = []\nbox.append(IT)", "box", "{}[-1]"),
    "identity": ("def _same(x):\n    return x\nsame = _same(IT)", "same", "{}"),
    "default": ("def _get(x=IT):\n    return x", "_get", "{}()"),
    "closure": ("def _hold(x):\n    return lambda: x\n_get = _hold(IT)", "_get", "{}()"),
    "generator": ("def _each():\n    yield IT", "_each", "next({}())"),
    "field": (
        "class _Box:\n    def __init__(self, x):\n        self.x = x\nbox = _Box(IT)",
        "box",
        "{}.x",
    ),
    "property": (
        "class _Box:\n    @property\n    def x(self):\n        return IT",
        "_Box",
        "{}().x",
    ),
    "inherited": ("class _Top:\n    x = IT\nclass _Low(_Top):\n    pass", "_Low", "{}.x"),
    "exception": (
        "def _get():\n    try:\n        raise KeyError(IT)\n"
        "    except KeyError as error:\n        return error.args[0]",
        "_get",
        "{}()",
    ),
}

# The module `helpers`, and the statement that has it STORE `n` in `x`, which is to be IT.
PUT = "def _put(x, n):\n    STORE\n"
WRITERS = {
    "direct": ("", "DIRECT"),
    "local alias": ("", "x = IT\nSTORE"),
    "loop": ("", "for x in [IT]:\n    STORE"),
    "inner function": ("", "def put(x):\n    STORE\nput(IT)"),
    "helper": (PUT, "helpers._put(IT, n)"),
    "keywords": (PUT, "helpers._put(**{'x': IT, 'n': n})"),
    "callback": (PUT + "def _run(g, *a):\n    g(*a)", "helpers._run(helpers._put, IT, n)"),
    "partial": ("import functools\n" + PUT, "helpers.functools.partial(helpers._put, IT)(n)"),
    "computed name": (PUT, "getattr(helpers, '_'.join(['', 'put']))(IT, n)"),
    "registry": (
        "_hooks = []\ndef _hook(g):\n    _hooks.append(g)\n@_hook\n" + PUT,
        "for hook in helpers._hooks:\n    hook(IT, n)",
    ),
    "subclass": (
        "class _Top:\n    def run(self, x, n):\n        self.put(x, n)\n"
        "    def put(self, x, n):\n        pass\nclass _Middle(_Top):\n    pass\n"
        "class _Low(_Middle):\n    def put(self, x, n):\n        STORE",
        "helpers._Low().run(IT, n)",
    ),
    "super": (
        "class _Top:\n    def __init__(self, x, n):\n        STORE\n"
        "class _Low(_Top):\n    def __init__(self, *a):\n        super().__init__(*a)",
        "helpers._Low(IT, n)",
    ),
    "operator": (
        "class _Sink:\n    def __setitem__(self, n, x):\n        STORE",
        "helpers._Sink()[n] = IT",
    ),
    "with": (
        "class _Block:\n    def __init__(self, *a):\n        self.a = a\n"
        "    def __enter__(self):\n        pass\n"
        "    def __exit__(self, *error):\n        x, n = self.a\n        STORE",
        "with helpers._Block(IT, n):\n    pass",
    ),
}

# The module `core`, and the statement that empties its cache.
CACHES = {
    "lru_cache": (
        "import functools\n@functools.lru_cache(maxsize=None)\n"
        "def f(a: int) -> int:\n    return a + READ",
        "core.f.cache_clear()",
    ),
    "dict": (
        "_memo = {}\ndef f(a: int) -> int:\n    if a not in _memo:\n"
        "        _memo[a] = a + READ\n    return _memo[a]",
        "core._memo.clear()",
    ),
    "slot": (
        "_last = None\ndef f(a: int) -> int:\n    global _last\n    if _last is None:\n"
        "        _last = READ\n    return a + _last",
        "core._last = None",
    ),
}

# What the writer does about the cache. Only CPython says which of these are right.
POLICIES = {
    "clears": "WRITE\nCLEAR",
    "clears first": "CLEAR\nWRITE",
    "does not write": "pass",
    "forgets": "WRITE",
    "clears sometimes": "WRITE\nif n > 1:\n    CLEAR",
    "refills too soon": "CLEAR\ncore.f(1)\nWRITE",
    "raises between": "WRITE\n6 // (n - 2)\nCLEAR",
}
POLICY_WEIGHTS = [5, 1, 1, 5, 1, 1, 1]


@dataclass
class Package:
    name: str
    files: dict[str, str] = field(default_factory=lambda: {"__init__": ""})
    choices: list[str] = field(default_factory=list)
    # An expression for the value that `f` reads, and the client's statement that changes it.
    setting: str = ""
    write: str = ""
    # The imports of the module `core`, and the expression by which it reads that value.
    imports: str = ""
    read: str = ""

    def __str__(self) -> str:
        return "\n".join(f"# {self.name}/{name}.py\n{text}" for name, text in self.files.items())


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="list sound packages not proved")
    parser.add_argument("--large", action="store_true")
    options = parser.parse_args()

    packages = {seed: generate(seed) for seed in range(options.seed, options.seed + options.count)}
    if options.large:
        for package in packages.values():
            package.files["ballast"] = BALLAST
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        results = check(list(packages.values()), options.binary.resolve(), folder)
        sys.path.insert(0, folder)
        for seed, package in packages.items():
            result = results[package.name]
            verdict = "pure-if" if result["proved_if"] else result["verdict"]
            reason = result["reason"] or {}
            fault = disagreement(package, under_settings=True)
            kind = "faulty" if fault else "sound"
            complaint = fault if verdict.startswith("pure") else None
            if verdict == "pure":
                complaint = complaint or disagreement(package, under_settings=False)
            if reason.get("code") == "internal-error":
                complaint = reason["message"]
            if complaint:
                tally["wrong"] += 1
                print(f"seed {seed} {package.choices} is {verdict}, but {complaint}\n{package}")
            tally[f"{kind}, {verdict}"] += 1
            if options.verbose and kind == "sound" and reason:
                print(f"seed {seed} {package.choices}: sound, {verdict}: {reason['message']}")
    print(json.dumps(dict(sorted(tally.items()))))
    if not tally["sound, pure"] + tally["sound, pure-given"]:
        sys.exit("no package was proved")
    if not any(key.startswith("faulty") for key in tally):
        sys.exit("no package was faulty")
    return int(tally["wrong"] > 0)


def generate(seed: int, cache: str | None = None, policy: str | None = None) -> Package:
    chance = random.Random(seed)
    package = Package(f"p{seed}")

    def pick(
        table: dict[str, Any], weights: list[int] | None = None, fixed: str | None = None
    ) -> Any:
        [choice] = chance.choices(list(table), weights)
        package.choices.append(fixed or choice)
        return table[package.choices[-1]]

    def route(prefix: str, length: int) -> tuple[str, str]:
        """Adds modules that pass the holder on. Gives an import, and an expression for it."""
        imports, it = "from . import state\n", holder
        for module in (f"{prefix}{index}" for index in range(length)):
            text, name, use = pick(HOPS)
            package.files[module] = imports + text.replace("IT", it)
            imports, reference = link(package, module, name, chance)
            it = use.format(reference)
        return imports, it

    package.files["state"], holder, place = pick(STATES)
    package.setting = place.format(holder)

    core, clear = pick(CACHES, fixed=cache)
    imports, it = route("read", chance.choice([0, 0, 0, 1]))
    package.imports, package.read = imports, place.format(it)
    package.files["core"] = imports + core.replace("READ", package.read)

    imports, it = route("hop", chance.choice([0, 1, 1, 2, 3]))
    helpers, write = pick(WRITERS)
    store = f"{place.format('x')} = n"
    package.files["helpers"] = helpers.replace("STORE", store)
    write = write.replace("DIRECT", f"{place.format(it)} = n").replace("STORE", store)
    body = pick(POLICIES, POLICY_WEIGHTS, policy)
    body = body.replace("WRITE", write.replace("IT", it)).replace("CLEAR", clear)
    imports += "from . import core, helpers\n"

    if chance.random() < 0.2:
        package.choices.append("on import")
        package.files["writer"] = f"{imports}n = {chance.choice(NUMBERS)}\n{body}"
        package.write = f"import {package.name}.writer"
    else:
        body = textwrap.indent(body, "    ")
        package.files["writer"] = f"{imports}def update(n: int) -> None:\n{body}"
        package.write = f"from {package.name}.writer import update; update({{n}})"
    return package


def link(package: Package, module: str, name: str, chance: random.Random) -> tuple[str, str]:
    """Gives some import of a module's name, and what to call it afterwards."""
    alias = f"_{module}"
    styles = {
        "from": (f"from .{module} import {name} as {alias}\n", alias),
        "attribute": (f"from . import {module}\n", f"{module}.{name}"),
        "absolute": (f"import {package.name}.{module}\n", f"{package.name}.{module}.{name}"),
        "re-export": (f"from . import {alias}\n", alias),
        "star": (f"from .{module} import *\n", alias),
    }
    style = chance.choice(list(styles))
    package.choices.append(style)
    if style == "re-export":
        package.files["__init__"] += styles["from"][0]
    if style == "star":
        # Under its own name, it could clash with what the importing module defines.
        package.files[module] += f"\n{alias} = {name}\n__all__ = ['{alias}']"
    return styles[style]


def check(
    packages: list[Package], binary: Path, folder: str, timeout: int = 180
) -> dict[str, dict[str, Any]]:
    for package in packages:
        Path(folder, package.name).mkdir()
        for name, text in package.files.items():
            Path(folder, package.name, f"{name}.py").write_text(text + "\n")
    command = [str(binary), "check", *(f"{package.name}/core.py" for package in packages)]
    command += ["--function=f", "--format=json", f"--timeout={timeout}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    report = json.loads(done.stdout or "{}")
    results = {Path(each["file"]).parent.name: each for each in report.get("results", [])}
    if results.keys() != {package.name for package in packages}:
        sys.exit(f"some packages got no result: {report.get('errors')} {done.stderr}")
    return results


def disagreement(package: Package, under_settings: bool) -> str | None:
    """Runs every short history, and compares all outcomes of the call."""
    steps = sorted({CALL, *(package.write.format(n=n) for n in NUMBERS)})
    seen: dict[object, tuple[int, list[str]]] = {}
    for start in itertools.product(steps, repeat=STEPS):
        for name in [each for each in sys.modules if each.split(".")[0] == package.name]:
            del sys.modules[name]
        scope = {
            "state": importlib.import_module(f"{package.name}.state"),
            "f": importlib.import_module(f"{package.name}.core").f,
        }
        history = []
        for step in (*start, CALL):
            history.append(step)
            if step != CALL:
                # Any other exception is a slip of the generator, and must show.
                with contextlib.suppress(ZeroDivisionError):
                    exec(step, scope)
                continue
            setting = eval(package.setting, scope) if under_settings else None
            value = eval(step, scope)
            first, first_history = seen.setdefault(setting, (value, list(history)))
            if value != first:
                return f"{first_history} gives {first} and {history} gives {value}"
    return None


if __name__ == "__main__":
    sys.exit(main())
