"""Time and memory of commands, and tables of ratios."""

import contextlib
import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

Command = Sequence[str | Path]

MEMORY_POLL_SECONDS = 0.005
MIB = 1 << 20


def output(command: Command) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False).stdout


def require(command: Command, text: str) -> None:
    """A time means nothing unless the command gives the right answer."""
    printed = output(command)
    if text not in printed:
        sys.exit(f"expected {text!r} from {' '.join(map(str, command))}, got:\n{printed[-2000:]}")


def median_seconds(commands: Sequence[Command], runs: int) -> list[float]:
    """The commands take turns, so that a change of load falls on all of them."""
    samples: list[list[float]] = [[] for _ in commands]
    for _ in range(runs):
        for command, times in zip(commands, samples, strict=True):
            start = time.perf_counter()
            subprocess.run(command, capture_output=True, check=False)
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def peak_bytes(command: Command) -> int:
    """The highest sum of the peak resident sizes of a process and its live descendants."""
    peak = 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        while child.poll() is None:
            peak = max(peak, _tree_bytes(child.pid))
            time.sleep(MEMORY_POLL_SECONDS)
    return peak


def _tree_bytes(pid: int) -> int:
    folder = Path("/proc", str(pid))
    try:
        found = re.search(r"VmHWM:\s*(\d+) kB", (folder / "status").read_text())
        children = " ".join(path.read_text() for path in folder.glob("task/*/children"))
    except OSError:
        return 0
    own = int(found[1]) * 1024 if found else 0
    return own + sum(_tree_bytes(int(child)) for child in children.split())


@contextlib.contextmanager
def busy_cores() -> Iterator[None]:
    """Two spinning processes for each core."""
    spin = [sys.executable, "-c", "while True: pass"]
    spinners = [subprocess.Popen(spin) for _ in range(2 * (os.cpu_count() or 1))]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


class Report:
    """Prints Markdown, and counts the bounds that were missed."""

    def __init__(self) -> None:
        self.misses = 0

    def table(self, title: str, *columns: str) -> None:
        print(f"\n### {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: str) -> None:
        print(f"| {' | '.join(cells)} |", flush=True)

    def bounded(self, text: str, holds: bool) -> str:
        self.misses += not holds
        return text if holds else f"**{text} (missed)**"

    def at_least(self, ratio: float, bound: float) -> str:
        return self.bounded(f"{ratio:.1f}", ratio >= bound)

    def at_most(self, ratio: float, bound: float) -> str:
        return self.bounded(f"{ratio:.1f}", ratio <= bound)
