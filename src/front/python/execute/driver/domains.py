"""Finds out by trial which arguments a function takes, and combines them into calls."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .lab import Lab
from .operations import Arguments
from .scalars import distinct
from .values import Family

# A call that takes longer would use up the search.
SLOW_SECONDS = 0.02
STUCK_RUNS = 4
FAILING_VALUES = 8
SMALL = 64


@dataclass
class Slot:
    required: bool
    families: list[Family]


@dataclass
class Domain:
    """Arguments that work, and for each parameter the values to try in their place."""

    base: Arguments
    choices: list[list[str | None]]
    works: bool

    def part(self, positions: slice) -> Domain:
        return Domain(self.base[positions], self.choices[positions], self.works)

    def neighbours(self) -> list[Arguments]:
        """The base with one argument changed, likeliest values first."""
        ranks = range(max(map(len, self.choices), default=0))
        changed = (
            replaced(self.base, index, values[rank])
            for rank in ranks
            for index, values in enumerate(self.choices)
            if rank < len(values)
        )
        return distinct([self.base, *changed])

    def pairs(self, limit: int) -> list[Arguments]:
        """The base with two arguments changed. A large number meets only 0 and 1."""
        places = list(itertools.combinations(range(len(self.base)), 2))[:10]
        found = []
        for first, second in places:
            ranked = itertools.product(
                enumerate(self.choices[first]), enumerate(self.choices[second])
            )
            grid = sorted(ranked, key=lambda pair: max(pair[0][0], pair[1][0]))
            both = [(left, right) for (_, left), (_, right) in grid]
            packed = [pair for pair in both if {"0", "1"} & set(pair)]
            small = [pair for pair in both if max(map(magnitude, pair)) <= SMALL]
            share = limit // len(places)
            for left, right in distinct(small[:share] + packed[: share // 3]):
                found.append(replaced(replaced(self.base, first, left), second, right))
        return found

    def core(self, limit: int) -> list[Arguments]:
        """Combinations of a few likely values and of those that equal others of another type."""
        twins = ("1", "True", "0", "False", "1.0")
        columns = [
            distinct([*values[:2], *(value for value in twins if value in values)])
            for values in self.choices
        ]
        rows = list(itertools.islice(itertools.product(*columns), 50 * limit))
        return rows if len(rows) <= limit else random.Random(0).sample(rows, limit)

    def pick(self, chance: random.Random) -> Arguments:
        """Leans towards the likeliest values, so that picks often meet."""
        return tuple(
            values[int(len(values[:12]) * chance.random() ** 2)] for values in self.choices
        )


def replaced(arguments: Arguments, index: int, value: str | None) -> Arguments:
    return (*arguments[:index], value, *arguments[index + 1 :])


def magnitude(value: str | None) -> int:
    return abs(int(value)) if value and value.lstrip("-").isdigit() else 0


def explore(
    lab: Lab, setup: Sequence[str], slots: list[Slot], text: Callable[[Arguments], str]
) -> Domain | None:
    """None if some argument cannot be made, or no call comes to an end."""
    if any(slot.required and not slot.families for slot in slots):
        return None
    trials = _Trials(lab, setup, text)
    guesses = _guesses(slots)
    results = trials.run(guesses[:1]) or {}
    if not any(results.values()):
        results = trials.run(guesses)
    if not results:
        return None
    base = next((guess for guess in results if results[guess]), next(iter(results)))

    variants = [
        replaced(base, index, value)
        for index, slot in enumerate(slots)
        for family in slot.families
        for value in family
    ]
    variants.sort(key=lambda arguments: max(map(magnitude, arguments)))
    results = trials.run([base, *variants])
    choices = []
    for index, slot in enumerate(slots):
        tried = {
            value: results[variant]
            for family in slot.families
            for value in family
            if (variant := replaced(base, index, value)) in results
        }
        choices.append(distinct([base[index], *_worth_keeping(slot.families, tried)]))
    return Domain(base, choices, results.get(base, False))


def _worth_keeping(families: list[Family], worked: dict[str, bool]) -> list[str]:
    """All values of the family that works best, a few of others that work, and a few that fail."""
    good = [[value for value in family if worked.get(value)] for family in families]
    usable = [index for index in range(len(families)) if good[index]] or range(len(families))[:1]
    ranked = sorted(usable, key=lambda index: 2 * len(good[index]) < len(families[index]))
    kept: list[str] = []
    for place, index in enumerate(ranked):
        failing = [value for value in families[index] if worked.get(value) is False]
        spread = failing[:3] + failing[3 :: len(failing) // FAILING_VALUES + 1]
        if place == 0:
            kept = [*good[index][:5], *spread[:2], *good[index][5:], *spread[2:]]
        else:
            kept[6 + place : 6 + place] = good[index][:1]
            kept += good[index][1 : 40 if place == 1 else 14]
    return kept


def _guesses(slots: list[Slot]) -> list[Arguments]:
    def uniform(family: int, rank: int) -> Arguments:
        chosen = [
            slot.families[family % len(slot.families)] if slot.required else [] for slot in slots
        ]
        return tuple(
            values[(rank + index % 2) % len(values)] if values else None
            for index, values in enumerate(chosen)
        )

    chance = random.Random(0)

    def mixed(all_arguments: bool) -> Arguments:
        def value(slot: Slot) -> str:
            family = slot.families[int(len(slot.families) * chance.random() ** 2)]
            small = [value for value in family if magnitude(value) <= SMALL] or family
            return small[int(len(small) * chance.random() ** 3)]

        wanted = (slot.required or (all_arguments and slot.families) for slot in slots)
        return tuple(value(slot) if want else None for slot, want in zip(slots, wanted))

    families = max((len(slot.families) for slot in slots), default=1) or 1
    guesses = [uniform(family, rank) for rank in range(4) for family in range(families)]
    return distinct(guesses + [mixed(attempt % 4 == 3) for attempt in range(400)])


class _Trials:
    def __init__(self, lab: Lab, setup: Sequence[str], text: Callable[[Arguments], str]) -> None:
        self._lab = lab
        self._setup = setup
        self._text = text

    def run(self, calls: list[Arguments]) -> dict[Arguments, bool]:
        """Whether each call returned. One that is slow or never ends is left out."""
        worked: dict[Arguments, bool] = {}
        for _ in range(STUCK_RUNS):
            steps = [*self._setup, *map(self._text, calls)]
            run = self._lab.run(steps)
            done = list(
                zip(calls, run.outcomes[len(self._setup) :], run.seconds[len(self._setup) :])
            )
            slow = []
            for index, (call, outcome, seconds) in enumerate(done):
                # The first call may have tables to build.
                if (
                    seconds < SLOW_SECONDS
                    or index == 0
                    or max(map(magnitude, call), default=0) < 12
                ):
                    worked[call] = not outcome.raised
                else:
                    slow.append(call)
            slow += calls[len(done) :][: run.stuck]
            calls = [
                call
                for call in calls[len(done) + run.stuck :]
                if not any(is_as_large(call, other) for other in slow)
            ]
            if not calls:
                break
        return worked


def is_as_large(call: Arguments, slow: Arguments) -> bool:
    """Whether `call` goes as far as the number that probably made `slow` slow."""
    if not slow or len(call) != len(slow):
        return False
    index = max(range(len(slow)), key=lambda index: magnitude(slow[index]))
    ours, theirs = call[index] or "", slow[index] or ""
    same_sign = ours.startswith("-") == theirs.startswith("-")
    if magnitude(theirs) < 6:
        return same_sign and any(value and value.startswith("-") for value in set(call) & set(slow))
    return same_sign and magnitude(ours) >= magnitude(theirs)
