"""Compares obspure's verdicts on generated Python modules with what CPython does.

    python3 tests/differential/python.py BINARY [--count N] [--seed N] [--execute]

Fails if a function that was proved has two histories that disagree, or if the histories of an
`impure` agree or end under different settings.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from python_modules import Module, generate

HISTORIES = 60
STEPS = 14
NUMBERS = [0, 1, 2, -1, -2, 3, 11, 12]


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--execute", action="store_true")
    parser.add_argument("--verbose", action="store_true", help="list what was not decided")
    options = parser.parse_args()

    seeds = range(options.seed, options.seed + options.count)
    modules = {seed: generate(seed) for seed in seeds}
    tally: Counter[str] = Counter()
    for seed, result in check(modules, options.binary.resolve(), options.execute).items():
        module, verdict = modules[seed], result["verdict"]
        fault = disagreement(module, under_settings=verdict != "pure", seed=seed)
        if verdict == "impure":
            complaint = flaw(module, result["witness"])
        else:
            complaint = fault if verdict.startswith("pure") else None
        if (result["reason"] or {}).get("code") == "internal-error":
            complaint = result["reason"]["message"]
        if complaint:
            tally["wrong"] += 1
            print(f"seed {seed} is {verdict}, but {complaint}\n{module.source}")
        kind = "faulty" if fault or verdict == "impure" else "sound"
        tally[f"{kind}, {verdict}"] += 1
        if options.verbose and (verdict == "unknown" or (verdict, kind) == ("suspect", "sound")):
            print(f"seed {seed}: {kind}, {verdict}: {result['reason']['message']}")
    print(json.dumps(dict(sorted(tally.items()))))
    return int(tally["wrong"] > 0)


def check(modules: dict[int, Module], binary: Path, execute: bool) -> dict[int, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        for seed, module in modules.items():
            Path(folder, f"m{seed}.py").write_text(module.source)
        command = [str(binary), "check", ".", "--format=json"]
        command += ["--execute", "--timeout=20"] if execute else ["--timeout=4"]
        command += [f"--function={name}" for name in {each.target for each in modules.values()}]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    report = json.loads(done.stdout or "{}")
    results = {int(Path(each["file"]).stem[1:]): each for each in report.get("results", [])}
    if results.keys() != modules.keys():
        sys.exit(f"some modules got no result: {report.get('errors')} {done.stderr}")
    return results


def disagreement(module: Module, under_settings: bool, seed: int) -> str | None:
    """Runs random histories, and compares all outcomes of each call."""
    chance = random.Random(seed)
    code = compile(module.source, "<module>", "exec")
    seen: dict[object, tuple[str, list[str]]] = {}
    for _ in range(HISTORIES):
        scope: dict[str, Any] = {}
        exec(code, scope)
        numbers = chance.sample(NUMBERS, chance.randint(2, 4))
        made_with = {name: chance.choice([1, 2]) for name in ("x", "y") if module.constructor}
        history = [f"{o} = {module.constructor}".format(n=n) for o, n in made_with.items()]
        exec("\n".join(history), scope)
        for _ in range(STEPS):
            a, b, n = (chance.choice(numbers) for _ in range(3))
            flag = module.takes_flags and a in (0, 1) and chance.random() < 0.5
            fill = {"o": chance.choice("xy"), "a": bool(a) if flag else a, "b": b, "n": n}
            if chance.random() < 0.25:
                history.append(chance.choice(module.others).format(**fill))
                outcome(history[-1], scope)
                continue
            setting = eval(module.setting.format(**fill), scope) if under_settings else None
            question = (made_with.get(str(fill["o"])), repr(fill["a"]), b, setting)
            history.append(module.call.format(**fill))
            text, value = outcome(history[-1], scope)
            first_text, first_history = seen.setdefault(question, (text, list(history)))
            if text != first_text:
                return f"{first_history} gives {first_text} and {history} gives {text}"
            if chance.random() < 0.3 and spoil(value):
                history.append("(the client empties that result)")
    return None


def spoil(value: object) -> bool:
    if isinstance(value, (list, dict)):
        value.clear()
        return True
    return isinstance(value, tuple) and any(map(spoil, value))


def flaw(module: Module, witness: dict[str, Any]) -> str | None:
    endings = []
    for steps in (witness["a"], witness["b"]):
        scope: dict[str, Any] = {}
        exec(module.source, scope)
        for step in steps[:-1]:
            outcome(step, scope)
        receiver = steps[-1].partition(".f(")[0]
        setting = outcome(module.setting.format(o=receiver), scope)[0]
        endings.append((steps[-1], setting, outcome(steps[-1], scope)[0]))
    first, second = endings
    if first[:2] != second[:2]:
        return f"its histories end in different calls or settings: {witness}"
    return f"its histories agree: {witness}" if first[2] == second[2] else None


def outcome(step: str, scope: dict[str, Any]) -> tuple[str, object]:
    try:
        code = compile(step, "<step>", "eval")
    except SyntaxError:
        code = compile(step, "<step>", "exec")
    try:
        value = eval(code, scope)
    except Exception as error:
        return f"raises {type(error).__name__}", None
    return repr(value), value


if __name__ == "__main__":
    sys.exit(main())
