"""Histories that call only the target: the same calls in many orders must agree."""

from __future__ import annotations

import random
from collections.abc import Iterator

from . import domains
from .client import Call, Client
from .history import History, Role, Step
from .operations import Style
from .outcome import Outcome
from .scalars import distinct

FRESH_STARTS = 24
GRID = 1500
SMALL_CAPACITY = 12
LARGEST_CAPACITY = 300
RETRIES = 6


class Orders:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._chance = random.Random(0)
        self._setup = client.imports()
        self._receivers = []
        # Objects that were made alike must behave alike, so each class gets a twin.
        classes = {each.partition("(")[0]: each for each in client.receivers[::-1] if "(" in each}
        receivers = [*client.receivers[:2], *classes.values(), *client.receivers[2:]]
        for index, receiver in enumerate(receivers):
            if receiver.endswith(")"):
                name = client.variable(f"obj{index + 1}")
                self._setup.append(Step(f"{name} = {receiver}", Role.SETUP))
                receiver = name
            self._receivers.append(receiver)
        self._near = self._near_calls()
        self._first_seen: dict[str, tuple[Outcome, list[Step], int]] = {}
        self._stuck: list[Call] = []

    def short_suspects(self) -> Iterator[History]:
        """Each of the likeliest calls comes first once, since later ones meet a warm cache."""
        special = {"0", "-1", "''", "None", "0.0", "()", "False"}
        sentinels = [call for call in self._near if special & set(call.arguments)]
        for turn, first in enumerate(distinct(self._near[:FRESH_STARTS] + sentinels[:12])):
            others = self._chance.sample(self._near[:40], min(6, len(self._near)))
            # The very first call may decide a table for all others.
            rest = self._near[:150] if turn < 6 else []
            yield from self._compare([first, first, *others, *others[::-1], first, *rest])
        near = self._near
        yield from self._compare(near)
        yield from self._compare([call for call in near[::-1] for _ in range(2)])
        for view in self._client.shape.views:
            yield from self._compare(near[:60], view)
            yield from self._compare(near[:60][::-1], view)

    def long_suspects(self) -> Iterator[History]:
        domain, first = self._client.domain, self._receivers[0]
        picks = [domain.pick(self._chance) for _ in range(200)]
        calls = self._near + [Call(first, each) for each in domain.pairs(GRID)]
        calls = distinct(
            calls + [Call(self._chance.choice(self._receivers), each) for each in picks]
        )
        for order in (calls, calls[::-1], self._chance.sample(calls, len(calls))):
            yield from self._compare(order)
        # A cache of one entry confuses only calls that follow each other.
        close = distinct(self._near[:16] + [Call(first, each) for each in domain.core(30)])
        yield from self._compare(
            [call for one in close for other in close for call in (one, other)]
        )
        for size in (3, 4, 6, 10, 20):
            for start in (0, size):
                few = (self._working()[start:] or self._near)[:size]
                yield from self._compare(self._chance.choices(few, k=30 * size))
        for capacity in self._capacities():
            many = self._many(capacity + 2)
            again = self._chance.choices(many, k=min(2 * capacity, 300))
            yield from self._compare([many[0], *many, *many, *again])
            yield from self._compare(many[::-1])

    def _near_calls(self) -> list[Call]:
        near = self._client.domain.neighbours()
        ranked = [
            (row + 3 * column, Call(receiver, arguments))
            for column, receiver in enumerate(self._receivers)
            for row, arguments in enumerate(near if column < 2 else near[:12])
        ]
        ranked += [
            (2 * row + 8, Call(self._receivers[0], arguments, style))
            for style in Style
            for row, arguments in enumerate(near[:12])
        ]
        ranked.sort(key=lambda entry: entry[0])
        by_text: dict[str, Call] = {}
        for _, call in ranked:
            by_text.setdefault(self._client.text(call), call)
        return list(by_text.values())

    def _working(self) -> list[Call]:
        seen = ((call, self._first_seen.get(self._client.text(call))) for call in self._near)
        return [call for call, first in seen if first and not first[0].raised]

    def _capacities(self) -> list[int]:
        sizes = {each for each in self._client.code.constants if type(each) is int}
        return sorted(size for size in sizes if 8 <= size <= LARGEST_CAPACITY)[-3:]

    def _many(self, count: int) -> list[Call]:
        """More distinct calls than a cache can hold."""
        calls = self._working() or self._near
        base = calls[0]
        for index, value in enumerate(base.arguments):
            if len(calls) >= count:
                break
            if value and value.isdigit():
                texts = [str(number) for number in range(count)]
            elif value and value.startswith("'"):
                texts = [f"{value[:-1]}{number}'" for number in range(count)]
            else:
                continue
            more = (domains.replaced(base.arguments, index, text) for text in texts)
            calls = distinct(calls + [base._replace(arguments=each) for each in more])
        return calls[:count]

    def _compare(self, calls: list[Call], view: str = "{}") -> Iterator[History]:
        """Both histories of a call that has had two outcomes: one differs from a fresh start."""
        calls = [call for call in calls if not self._is_stuck(call)]
        texts = [self._client.text(call) for call in calls]
        steps = self._setup + [Step(text, Role.TARGET, True, view) for text in texts]
        start = len(self._setup)
        run = self._client.lab.run([step.viewed for step in steps], range(start, len(steps)))
        reported = 0
        for index, outcome in list(enumerate(run.outcomes))[start:]:
            seen = self._first_seen.setdefault(steps[index].viewed, (outcome, steps, index))
            if outcome.differs(seen[0]) and reported < 2:
                reported += 1
                both = [steps[: index + 1], seen[1][: seen[2] + 1]]
                yield from sorted(both, key=len)
        if run.stuck and start <= len(run.outcomes) < len(steps) and len(self._stuck) < RETRIES:
            self._stuck.append(calls[len(run.outcomes) - start])
            yield from self._compare(calls, view)

    def _is_stuck(self, call: Call) -> bool:
        return any(
            call == stuck or domains.is_as_large(call.arguments, stuck.arguments)
            for stuck in self._stuck
        )
