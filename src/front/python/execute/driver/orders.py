"""Histories that call only the target: the same calls in many orders must agree."""

from __future__ import annotations

import contextlib
import random
import re
from collections import deque
from collections.abc import Iterator, Sequence

from . import domains, reach, scalars
from .client import Call, Client
from .history import History, Role, Step
from .operations import Style
from .outcome import Outcome
from .prelude import words
from .scalars import distinct

FRESH_STARTS = 24
GRID = 1500
SMALL_CAPACITY = 12
LARGEST_CAPACITY = 300
RETRIES = 6
# The limits of a walk: look-ups in all, in each inner object, and in a row.
PATHS = 600
KEYS = 4
DEPTH = 5
EQUAL_HASHES = [("-1", "-2"), ("-1.0", "-2.0")]
LONG_HISTORY = 200
LIVES = 100
LIFE = 24
SMALL_ARGUMENT = re.compile(r"(?<=\w[=(])[2-5](?=[,)])")
TWINS = [[("1", "23"), ("12", "3")], [("'a'", "'bc'"), ("'ab'", "'c'")]]


class Orders:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._chance = random.Random(0)
        self._setup: list[Step] = []
        self._receivers = []
        # Objects that were made alike must behave alike, so each class gets a twin.
        classes = {each.partition("(")[0]: each for each in client.receivers[::-1] if "(" in each}
        receivers = [*client.receivers[:2], *classes.values(), *client.receivers[2:]]
        for index, receiver in enumerate(receivers):
            setup, name = client.named(receiver, f"obj{index + 1}")
            self._setup += setup
            self._receivers.append(name)
        self._near = self._near_calls()
        self._first_seen: dict[str, tuple[Outcome, list[Step], int]] = {}
        self._stuck: list[Call] = []

    def short_suspects(self) -> Iterator[History]:
        """Each of the likeliest calls comes first once, since later ones meet a warm cache."""
        for twins in self._twins():
            yield from self._compare(twins)
            yield from self._compare(twins[::-1])
        special = {"0", "-1", "''", "None", "0.0", "()", "False"}
        sentinels = [call for call in self._near if special & set(call.arguments)]
        for turn, first in enumerate(distinct(self._near[:FRESH_STARTS] + sentinels[:12])):
            others = self._chance.sample(self._near[:40], min(6, len(self._near)))
            # The very first call may decide a table for all others.
            rest = self._near[:150] if turn < 6 else []
            yield from self._compare([first, first, *others, *others[::-1], first, *rest])
        near = self._near
        for sweep in self._client.lab.parent.sweeps(near):
            yield from self._compare(sweep)
        for view in self._client.shape.views:
            yield from self._compare(near[:60], view)
            yield from self._compare(near[:60][::-1], view)

    def walks(self) -> Iterator[History]:
        """Where a look-up gives another such object, the same paths through different objects."""
        client = self._client
        is_nested = client.owner and client.owner.__qualname__ in client.shape.classes
        if not is_nested or not client.domain.base:
            return
        made = [client.named(each, f"part{n}") for n, each in enumerate(client.receivers[:5], 1)]
        setup = [step for steps, _ in made for step in steps]

        def explore() -> Iterator[list[Call]]:
            for step in setup:
                client.lab.perform(step.text)
            yield from ([*self._paths(name)] for _, name in made)

        walks = client.lab.in_fork(explore)
        for order in (walks, walks[::-1]):
            yield from self._compare([call for walk in order for call in walk], setup=setup)

    def _paths(self, start: str) -> Iterator[Call]:
        """Only for use in a fork."""
        client = self._client
        pending, count = deque([(start, 1)]), 0
        while pending and count < PATHS:
            receiver, depth = pending.popleft()
            keys = reach.held_keys(client.lab.evaluate(receiver))
            for key in keys if depth == 1 else keys[:KEYS]:
                call = Call(receiver, domains.replaced(client.domain.base, 0, ascii(key)))
                with contextlib.suppress(Exception):
                    result = client.lab.evaluate(client.text(call))
                    if not isinstance(result, client.owner or ()):
                        count += 1
                        yield call
                    elif depth < DEPTH:
                        pending.append((client.text(call), depth + 1))

    def evictions(self) -> Iterator[History]:
        """Many short lives of an object whose small argument may be its capacity."""
        client = self._client
        keys = [call.arguments for call in self._working() if call.receiver == self._receivers[0]]
        keys = distinct(keys)[:8]
        sized = (
            SMALL_ARGUMENT.sub("4", each, 1)
            for each in client.receivers
            if SMALL_ARGUMENT.search(each)
        )
        for receiver in distinct(sized)[: 2 * (len(keys) > 4)]:
            setup, name = client.named(receiver)
            lives: list[Call | Step] = []
            for _ in range(LIVES):
                lives += [*setup, *(Call(name, row) for row in self._chance.choices(keys, k=LIFE))]
            yield from self._compare(lives, setup=[])
            self._first_seen = {k: v for k, v in self._first_seen.items() if name not in words(k)}

    def _twins(self) -> Iterator[list[Call]]:
        """Calls whose arguments give one text when they are joined, or hash alike."""
        domain = self._client.domain
        for index, (left, right) in enumerate(zip(domain.choices[:3], domain.choices[1:])):
            for twins in TWINS:
                if all(first in left and second in right for first, second in twins):
                    rows = [(*domain.base[:index], *t, *domain.base[index + 2 :]) for t in twins]
                    yield [Call(self._receivers[0], row) for row in rows]
        for index, values in enumerate(domain.choices[:3]):
            for pair in (each for each in EQUAL_HASHES if set(each) <= set(values)):
                rows = [domains.replaced(domain.base, index, value) for value in pair]
                yield [Call(self._receivers[0], row) for row in rows]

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
            elif value and scalars.is_string(value):
                texts = [f"{value[:-1]}{number}'" for number in range(count)]
            else:
                continue
            more = (domains.replaced(base.arguments, index, text) for text in texts)
            calls = distinct(calls + [base._replace(arguments=each) for each in more])
        return calls[:count]

    def _compare(
        self, calls: Sequence[Call | Step], view: str = "{}", setup: list[Step] | None = None
    ) -> Iterator[History]:
        """Both histories of a call that has had two outcomes: one differs from a fresh start."""
        calls = [each for each in calls if isinstance(each, Step) or not self._is_stuck(each)]
        setup = self._setup if setup is None else setup
        steps = setup + [
            each
            if isinstance(each, Step)
            else Step(self._client.text(each), Role.TARGET, True, view)
            for each in calls
        ]
        start = len(setup)
        run = self._client.lab.run([step.viewed for step in steps], range(start, len(steps)))
        reported = 0
        for index, outcome in list(enumerate(run.outcomes))[start:]:
            seen = self._first_seen.setdefault(steps[index].viewed, (outcome, steps, index))
            if outcome.differs(seen[0]) and reported < 2:
                reported += 1
                both = [steps[: index + 1], seen[1][: seen[2] + 1]]
                yield from filter(None, map(_with_like_calls, both))
                yield from sorted(both, key=len)
        if run.stuck and start <= len(run.outcomes) < len(steps) and len(self._stuck) < RETRIES:
            if isinstance(stuck := calls[len(run.outcomes) - start], Call):
                self._stuck.append(stuck)
                yield from self._compare(calls, view, setup)

    def _is_stuck(self, call: Call) -> bool:
        return any(
            call == stuck or domains.is_as_large(call.arguments, stuck.arguments)
            for stuck in self._stuck
        )


def _with_like_calls(history: list[Step]) -> list[Step]:
    """Of a long history, only the same call on other objects. It may spare much shrinking."""

    def without_object(step: Step) -> str:
        return re.sub(r"^\w+(?=[.\[])", "", step.text)

    last = without_object(history[-1])
    kept = [step for step in history if step.role is Role.SETUP or without_object(step) == last]
    is_telling = len({step.text for step in kept if step.role is Role.TARGET}) > 1
    return kept if is_telling and len(history) > LONG_HISTORY else []
