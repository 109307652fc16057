"""Measures obspure's speed, as ratios from one run. Exits 1 if a bound is missed."""

import argparse
import json
import shutil
import statistics
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from generated import SHAPES
from measure import (
    MIB,
    Command,
    Report,
    busy_cores,
    duration,
    median_seconds,
    output,
    peak_bytes,
    require,
)
from two_runs import LIBRARIES

ROOT = Path(__file__).resolve().parent.parent
LONG_RUNS = 3
RUNS_UNDER_LOAD = 10


@dataclass(frozen=True)
class Bench:
    binary: Path
    runs: int
    cases: Path
    scratch: Path
    report: Report

    def check(self, *args: str | Path) -> Command:
        return [self.binary, "check", *args]

    def verdicts(self, *args: str | Path) -> list[str]:
        printed = output(self.check(*args, "--format=json"))
        return [result["verdict"] for result in json.loads(printed)["results"]]


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.op"


def boogie(bench: Bench) -> None:
    report = bench.report
    z3 = output([bench.binary, "setup"]).partition(" at ")[2].strip()
    times = ["Boogie", "Bare Z3", "Supplied", "Inferred"]
    ratios = ["Boogie / supplied (≥ 8)", "Supplied / Z3 (≤ 2.5)", "Boogie / inferred (≥ 3)"]
    report.table("Against Boogie and bare Z3", "Example", *times, *ratios)
    for library in LIBRARIES:
        folder = bench.scratch / library.example
        supplied = bench.check(example(library.example), "--no-infer")
        inferred = bench.check(example(library.example), "--ignore-invariants")
        require([*supplied, "--emit-smt", folder], "1 pure.")
        require(inferred, "1 pure.")

        queries = [query.read_text() for query in sorted(folder.glob("*.smt2"))]
        script, sound, broken = folder / "all.smt2", folder / "sound.bpl", folder / "broken.bpl"
        script.write_text("(reset)\n".join(queries))
        sound.write_text(library.encoding())
        broken.write_text(library.broken_twin())
        require([z3, script], "unsat\n" * len(queries))
        require(["boogie", sound], f"{len(library.procedures)} verified, 0 errors")
        require(["boogie", broken], "might not hold")

        medians = median_seconds([["boogie", sound], [z3, script], supplied, inferred], bench.runs)
        by_boogie, by_z3, when_supplied, when_inferred = medians
        report.row(
            library.example,
            *map(duration, medians),
            report.at_least(by_boogie / when_supplied, 8),
            report.at_most(when_supplied / by_z3, 2.5),
            report.at_least(by_boogie / when_inferred, 3),
        )


def methods(bench: Bench) -> None:
    bench.report.table(
        "The paper's two approaches", "Example", "Witness", "Existential (< 1 s)", "Ratio"
    )
    for library in LIBRARIES:
        common: Command = [example(library.example), "--no-infer", "--timeout=10", "--method"]
        names = ["witness", "existential"]
        times = median_seconds([bench.check(*common, name) for name in names], LONG_RUNS)
        verdicts = [bench.verdicts(*common, name)[0] for name in names]
        cells = [f"{it} in {duration(time)}" for it, time in zip(verdicts, times, strict=True)]
        cells[1] = bench.report.bounded(cells[1], verdicts[1] == "pure" and times[1] < 1)
        bench.report.row(library.example, *cells, f"{times[1] / times[0]:.1f}")


def latency(bench: Bench) -> None:
    report, files = bench.report, sorted(bench.cases.glob("*.op"))
    if not files:
        sys.exit(f"no .op file in {bench.cases}")
    times = median_seconds([bench.check(file) for file in files], LONG_RUNS)
    median, (slowest, its_file) = statistics.median(times), max(zip(times, files, strict=True))
    quiet = bench.verdicts(*files)
    with busy_cores():
        same = sum(bench.verdicts(*files) == quiet for _ in range(RUNS_UNDER_LOAD))
    columns = ["Files", "Median (< 0.2 s)", "Slowest (≤ 2 s)", "Same verdicts under load"]
    report.table("Core libraries, one process each", *columns)
    report.row(
        str(len(files)),
        report.bounded(duration(median), median < 0.2),
        report.bounded(f"{duration(slowest)}, {its_file.name}", slowest <= 2),
        report.bounded(f"{same} of {RUNS_UNDER_LOAD} runs", same == RUNS_UNDER_LOAD),
    )


def stdlib(bench: Bench) -> None:
    report, copy = bench.report, bench.scratch / "stdlib"
    left_out = ["test", "tests", "idle_test", "*-packages", "__pycache__", "config-*", "*.so"]
    shutil.copytree(sysconfig.get_path("stdlib"), copy, ignore=shutil.ignore_patterns(*left_out))
    scan = bench.check(copy, "--no-ignore")
    compileall: Command = [sys.executable, "-m", "compileall", "-f", "-q", copy]
    summary = json.loads(output([*scan, "--format=json"]))["summary"]
    scanning, compiling = median_seconds([scan, compileall], 1)
    memory = peak_bytes(scan) / MIB
    columns = ["Files", "Targets", "Scan", "compileall", "Ratio (≤ 15)", "Memory (≤ 1,024 MiB)"]
    report.table(f"The standard library of Python {sys.version.split()[0]}", *columns)
    report.row(
        str(summary["files"]),
        str(sum(summary["verdicts"].values())),
        duration(scanning),
        duration(compiling),
        report.at_most(scanning / compiling, 15),
        report.bounded(f"{memory:.0f} MiB", memory <= 1024),
    )


def scaling(bench: Bench) -> None:
    report = bench.report
    columns = ["Of", "100", "1,000", "Time ratio (≤ 12)", "Memory ratio (≤ 12)"]
    report.table("Ten times the input", *columns)
    for shape in SHAPES:
        commands = []
        for size in (100, 1000):
            folder = bench.scratch / f"{shape.__name__}_{size}"
            folder.mkdir()
            commands.append(bench.check(folder))
            require(commands[-1], f": {shape(folder, size)} pure.")
        times = median_seconds(commands, LONG_RUNS)
        sizes = [peak_bytes(command) / MIB for command in commands]
        report.row(
            shape.__name__.replace("_", " "),
            *(f"{duration(time)}, {size:.0f} MiB" for time, size in zip(times, sizes, strict=True)),
            report.at_most(times[1] / times[0], 12),
            report.at_most(sizes[1] / sizes[0], 12),
        )


def main() -> int:
    sections = {it.__name__: it for it in (boogie, methods, latency, stdlib, scaling)}
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--only", action="append", choices=sections, help="repeatable")
    parser.add_argument("--bin", type=Path, required=True, help="the obspure to measure")
    parser.add_argument("--runs", type=int, default=15, help="of each command against Boogie")
    parser.add_argument(
        "--cases", type=Path, default=ROOT / "tests/cases/core", help=".op files for `latency`"
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.bin.resolve(), options.runs, options.cases, Path(scratch), Report())
        for name in options.only or sections:
            sections[name](bench)
    return int(bench.report.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
