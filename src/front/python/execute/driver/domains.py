"""Finds out by trial which arguments a function takes, and combines them into calls."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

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
    # Other kinds of value, for when no call works with these.
    spare: Callable[[], list[Family]] = list

    def widened(self) -> Slot:
        return Slot(self.required, [*self.spare(), *self.families])


@dataclass
class Domain:
    """Arguments that work, and for each parameter the values to try in their place."""

    base: Arguments
    choices: list[list[str | None]]
    works: bool
    # Whole calls from the package's examples.
    rows: list[Arguments] = field(default_factory=list)

    def part(self, positions: slice) -> Domain:
        rows = distinct(row[positions] for row in self.rows)
        return Domain(self.base[positions], self.choices[positions], self.works, rows)

    def around(self, base: Arguments) -> Domain:
        choices = [distinct([first, *values]) for first, values in zip(base, self.choices)]
        return Domain(base, choices, self.works, self.rows)

    def neighbours(self) -> list[Arguments]:
        """The base with one argument changed, likeliest values first."""
        ranks = range(max(map(len, self.choices), default=0))
        changed = [
            replaced(self.base, index, values[rank])
            for rank in ranks
            for index, values in enumerate(self.choices)
            if rank < len(values)
        ]
        return distinct([self.base, *changed[:16], *self.rows, *changed[16:]])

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
    lab: Lab, slots: list[Slot], text: Callable[[Arguments], str], rows: Sequence[Arguments] = ()
) -> Domain | None:
    """None if some argument cannot be made, or no call comes to an end. `rows` are examples."""
    trials = _Trials(lab, text)
    results = trials.first_working(guesses(slots, rows))
    if not any(results.values()):
        wider = [slot.widened() for slot in slots]
        if any(new.families != old.families for new, old in zip(wider, slots)):
            others = trials.first_working(guesses(wider, rows))
            if any(others.values()) or not results:
                slots, results = wider, others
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
    rows = _completed(slots, rows)
    results = trials.run([base, *variants, *rows])
    choices = []
    for index, slot in enumerate(slots):
        tried = {
            value: results[variant]
            for family in slot.families
            for value in family
            if (variant := replaced(base, index, value)) in results
        }
        choices.append(distinct([base[index], *_worth_keeping(slot.families, tried)]))
    return Domain(base, choices, results.get(base, False), [*filter(results.get, rows)])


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


def _completed(slots: list[Slot], rows: Sequence[Arguments]) -> list[Arguments]:
    """With the values that a slot does not offer replaced by one that it does."""

    def offered(slot: Slot, value: str | None) -> str | None:
        if any(value in family for family in slot.families):
            return value
        return slot.families[0][0] if slot.required else None

    return distinct(tuple(map(offered, slots, row)) for row in rows)


def guesses(slots: list[Slot], rows: Sequence[Arguments]) -> list[Arguments]:
    if any(slot.required and not slot.families for slot in slots):
        return []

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
    even = [uniform(family, rank) for rank in range(4) for family in range(families)]
    leading = [[family[0] for family in s.families] if s.required else [None] for s in slots]
    crossed = itertools.islice(itertools.product(*leading), 300)
    # Small numbers are a better start than an example's, which may take long.
    examples = _completed(slots, rows)
    telling = [row for row in examples if not all(map(_is_number, filter(None, row)))]
    chosen = [mixed(attempt % 4 == 3) for attempt in range(400)]
    # An option such as a callback may be what makes the call work.
    optional = [(index, slot) for index, slot in enumerate(slots) if not slot.required][::-1]
    options = [replaced(even[0], i, f[0]) for i, slot in optional for f in slot.families[::-1] if f]
    return distinct([*telling, *even, *examples, *options, *chosen, *crossed])


def _is_number(value: str) -> bool:
    return value.lstrip("-").replace(".", "").isdigit()


class _Trials:
    def __init__(self, lab: Lab, text: Callable[[Arguments], str]) -> None:
        self._lab = lab
        self._text = text

    def first_working(self, calls: list[Arguments]) -> dict[Arguments, bool]:
        """As `run`, but it may stop once a call has returned."""
        results: dict[Arguments, bool] = {}
        for some in (calls[:1], calls[1:40], calls[40:]):
            if some and not any(results.values()):
                results.update(self.run(some))
        return results

    def run(self, calls: list[Arguments]) -> dict[Arguments, bool]:
        """Whether each call returned. One that is slow or never ends is left out."""
        worked: dict[Arguments, bool] = {}
        for _ in range(STUCK_RUNS):
            run = self._lab.run([*map(self._text, calls)])
            done = list(zip(calls, run.outcomes, run.seconds))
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
        return any(str(one)[0] == str(other)[0] == "-" for one, other in zip(call, slow))
    return same_sign and magnitude(ours) >= magnitude(theirs)
