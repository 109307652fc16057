"""Runs steps in forks of a process that has imported the module and called nothing in it."""

from __future__ import annotations

import contextlib
import functools
import json
import math
import mmap
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from types import CodeType, FrameType
from typing import Any, NamedTuple, TypeVar

from . import outcome
from .guard import Guard, is_refusal
from .outcome import Outcome
from .parent import Parent
from .prelude import Prelude, is_import, words

T = TypeVar("T")

STEP_CPU_SECONDS = 0.25
RUN_CPU_SECONDS = 0.6
RUN_WALL_SECONDS = 8.0
RESULT_BYTES = 16 << 20
IMPORT_CPU_SECONDS = 1.5
RESTARTS = 3


class OutOfTimeError(Exception):
    pass


class SpentError(Exception):
    """The time allowed for one stage of the search is used up."""


class NoOutcomeError(Exception):
    """A step hit a limit or the guard, so the state that it left means nothing."""


class Run(NamedTuple):
    outcomes: list[Outcome]
    seconds: list[float]
    # Whether the step after the last outcome had none, as opposed to never being started.
    stuck: bool


class Lab:
    def __init__(
        self, file: str, scope: dict[str, Any], guard: Guard, parent: Parent, deadline: float
    ) -> None:
        self.file = file
        self.parent = parent
        self.scope = scope
        self.prelude = Prelude(scope)
        # Steps of our own that make a temporary folder, which the guard lets through.
        self.trusted: set[str] = set()
        self._guard = guard
        self._deadline = deadline
        self._allowance = self._allowed_until = math.inf
        # A call that blocks must leave time for others.
        self._run_wall_seconds = min(RUN_WALL_SECONDS, (deadline - time.monotonic()) / 6)

    @contextlib.contextmanager
    def allowing(self, cpu_seconds: float, share: float = 1.0) -> Iterator[None]:
        """Within this, forks get that much processor time and that share of the time left,
        whatever an outer allowance has left."""
        outer = self._allowance, self._allowed_until
        now = time.monotonic()
        self._allowance, self._allowed_until = cpu_seconds, now + share * (self._deadline - now)
        try:
            yield
        finally:
            self._allowance, self._allowed_until = outer

    def run(self, steps: Sequence[str], observed: Container[int] | None = None) -> Run:
        """Describes the results of the `observed` steps, or of all."""
        for step in steps:
            compiled(step)
            words(step)

        def perform() -> Iterator[tuple[tuple[Any, ...], float] | None]:
            start = before = time.process_time()
            for index, step in enumerate(steps):
                result = self.perform(step, observed is None or index in observed)
                now = time.process_time()
                yield tuple(result), now - before
                before = now
                if now - start > RUN_CPU_SECONDS:
                    break
            yield None

        results = self.in_fork(perform)
        done = [result for result in results if result]
        outcomes = [Outcome(*fields) for fields, _ in done]
        return Run(outcomes, [seconds for _, seconds in done], None not in results)

    def describe(self, steps: Sequence[str], summary: Callable[[Any], T]) -> dict[str, T]:
        """The summary of each result, without the steps that raise, are refused or take long."""

        def summaries(steps: Sequence[str]) -> Iterator[list[T]]:
            for step in steps:
                try:
                    found = [summary(self.evaluate(step))]
                except BaseException:
                    self._guard.refusals.clear()
                    found = []
                yield found

        described: dict[str, T] = {}
        for _ in range(RESTARTS):
            if steps:
                results = self.in_fork(functools.partial(summaries, steps))
                described.update((step, found[0]) for step, found in zip(steps, results) if found)
                steps = steps[len(results) + 1 :]
        return described

    def preload(self, steps: Iterable[str]) -> None:
        """Imports here what the steps would import in each fork, if that works in one."""
        for name, statement in self.prelude.needed(steps).items():
            source = statement.split()[1] if is_import(statement) else None
            if source and source not in sys.modules and self.describe([name], id):
                exec(compiled(statement), {})

    def lines_reached(self, steps: Sequence[str]) -> list[set[tuple[str, int]]]:
        """The files and lines that each step runs. A step that raises has none."""

        def watch() -> Iterator[set[tuple[str, int]]]:
            lines: set[tuple[str, int]] = set()

            def note(frame: FrameType, _event: str, _argument: object) -> Any:
                lines.add((frame.f_code.co_filename, frame.f_lineno))
                return note

            for step in steps:
                self._define_names_of(step)
                lines.clear()
                sys.settrace(note)
                has_raised = self.perform(step).raised
                sys.settrace(None)
                yield set() if has_raised else lines

        return self.in_fork(watch)

    def perform(self, step: str, observe: bool = False) -> Outcome:
        """Only for use in a fork."""
        try:
            value = self.evaluate(step)
        except (NoOutcomeError, *outcome.NO_OUTCOME):
            raise
        except Exception as error:
            return outcome.raised(error)
        return outcome.returned(value) if observe else outcome.NOT_OBSERVED

    def evaluate(self, step: str) -> Any:
        """Only for use in a fork, which ends if the step takes too long."""
        try:
            self._define_names_of(step)
            signal.setitimer(signal.ITIMER_PROF, STEP_CPU_SECONDS)
            if step in self.trusted:
                with self._guard.lifted():
                    return eval(compiled(step), self.scope)
            return eval(compiled(step), self.scope)
        except PermissionError as error:
            if is_refusal(error):
                raise NoOutcomeError from None
            raise
        finally:
            if self._guard.refusals:
                raise NoOutcomeError

    def _define_names_of(self, step: str) -> None:
        for name, statement in self.prelude.needed([step]).items():
            if name not in self.scope and statement != step:
                signal.setitimer(signal.ITIMER_PROF, IMPORT_CPU_SECONDS)
                exec(compiled(statement), self.scope)

    def in_fork(self, produce: Callable[[], Iterable[T]]) -> list[T]:
        """What `produce` yields in a child process, up to its end, an error or a limit."""
        seconds = min(self._seconds_left(), self._run_wall_seconds)
        if self._allowance <= 0 or time.monotonic() > self._allowed_until:
            raise SpentError
        with mmap.mmap(-1, RESULT_BYTES) as shared:
            with self._guard.lifted():
                child = os.fork()
            if child == 0:
                try:
                    self._guard.refusals.clear()
                    for timer in (signal.SIGALRM, signal.SIGPROF):
                        signal.signal(timer, signal.SIG_DFL)
                    signal.setitimer(signal.ITIMER_REAL, seconds)
                    for item in produce():
                        data = pickle.dumps(item)
                        start = shared.tell()
                        # The length goes last, so that a kill leaves no half of an item.
                        shared.write(bytes(4) + data)
                        shared[start : start + 4] = len(data).to_bytes(4, "little")
                finally:
                    os._exit(0)
            usage = os.wait4(child, 0)[2]
            self._allowance -= usage.ru_utime + usage.ru_stime
            items = []
            while length := int.from_bytes(shared.read(4), "little"):
                items.append(pickle.loads(shared.read(length)))
            return items

    def replay(self, steps: Sequence[str], padding: int) -> Outcome | None:
        """The outcome of the last step in a new interpreter."""
        folder = os.path.dirname(os.path.dirname(__file__))
        start = (
            f"import sys; sys.path[0] = {folder!r}; from {__package__}.replay import main; main()"
        )
        request = json.dumps([self.file, steps, sorted(self.trusted), padding]).encode()
        try:
            with self._guard.lifted():
                printed = subprocess.run(
                    [sys.executable, "-B", "-c", start],
                    input=request,
                    capture_output=True,
                    timeout=self._seconds_left(),
                ).stdout
        except subprocess.TimeoutExpired:
            raise OutOfTimeError from None
        return Outcome(*json.loads(printed)) if printed else None

    def _seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTimeError
        return left


@functools.cache
def compiled(step: str) -> CodeType:
    try:
        return compile(step, "<step>", "eval", dont_inherit=True)
    except SyntaxError:
        return compile(step, "<step>", "exec", dont_inherit=True)
