"""Turns a long history with a surprising outcome into a short witness, or rejects it."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator, MutableMapping
from functools import partial
from typing import NamedTuple

from . import settings
from .client import Call, Client
from .domains import replaced
from .history import History, Role, Step, longer, shorter
from .operations import Style
from .outcome import Outcome
from .prelude import VARIABLES, words
from .request import Request
from .scalars import distinct
from .values import Values

SHRINKING_RUNS = 250
REPEATS = 8
PADDINGS = (0, 37)


class Witness(NamedTuple):
    history: History
    # Of each step of the longer history; only the last is described.
    outcomes: list[Outcome]
    shorter_outcome: Outcome


class Judge:
    def __init__(self, client: Client, request: Request) -> None:
        self._client = client
        self._lab = client.lab
        self._request = request
        self._runs: dict[tuple[str, ...], list[Outcome] | None] = {}

    def disagreement(self, history: History) -> Witness | None:
        full, plain = self._run(longer(history)), self._run(shorter(history))
        if not full or not plain or not full[-1].differs(plain[-1]):
            return None
        # With a guessed type, 1 for 1.0 is our own mixing of equal values.
        if self._client.guesses and full[-1].loose_digest == plain[-1].loose_digest:
            return None
        common = [outcome for step, outcome in zip(history[:-1], full) if not step.extra]
        return Witness(history, full, plain[-1]) if common == plain[:-1] else None

    def shrunk(self, history: History) -> Witness | None:
        """A short witness within the rules of the client, if the history holds one."""
        best = self.disagreement(history)
        if best is None or not self._is_steady(best, repeats=1):
            return None
        best = self._shortened(best)
        while simpler := next(
            filter(None, map(self.disagreement, self._simpler(best.history))), None
        ):
            best = self._shortened(simpler)
        best = self.disagreement(self._with_prelude(self._with_named_objects(best.history)))
        if best and self._is_use_of_a_mapping(best.history):
            return None
        declared = set(self._request.settings)
        if best and (self._request.strict or settings.are_equal(self._lab, best.history, declared)):
            return best
        return None

    def tidied(self, witness: Witness) -> Witness:
        tidy = _renumbered(witness.history)
        bound = {step.text.partition(" = ")[0] for step in tidy if step.role is Role.SETUP}
        return (bound.isdisjoint(self._lab.scope) and self.disagreement(tidy)) or witness

    def is_confirmed(self, witness: Witness) -> bool:
        """Whether forks and new interpreters all give the same two outcomes."""
        return self._is_steady(witness, REPEATS) and all(
            self._lab.replay(steps, padding) == expected
            for padding in PADDINGS
            for steps, expected in _sides(witness)
        )

    def _is_use_of_a_mapping(self, history: History) -> bool:
        """A cache that is a mapping may give back what the client stored, and may evict it."""
        owner, last = self._client.owner, self._client.calls.get(history[-1].text)
        if not (owner and issubclass(owner, MutableMapping) and last and any(last.arguments[:1])):
            return False
        is_there = f"{last.arguments[0]} in {last.receiver}"
        runs = [self._run([*side(history)[:-1], is_there]) for side in (shorter, longer)]
        before, after = (run is not None and run[-1].text == "True" for run in runs)
        siblings = [step for step in history if step.role is Role.SIBLING]
        is_changed = any(step.extra or before != after for step in siblings)
        return is_changed or (before and not after)

    def _shortened(self, best: Witness) -> Witness:
        def droppable() -> list[int]:
            # Without the others, the outcome would depend on where a replay is started.
            steps = enumerate(best.history[:-1])
            return [index for index, step in steps if step.role is not Role.SURROUNDINGS]

        limit = len(self._runs) + SHRINKING_RUNS
        cuts = self._lab.parent.first_cuts(len(droppable()))
        while cuts:
            made = None
            for cut in cuts:
                if len(self._runs) >= limit:
                    return best
                dropped = set(droppable()[cut.start : cut.stop])
                rest = [step for index, step in enumerate(best.history) if index not in dropped]
                if shortened := self.disagreement(rest):
                    best, made = shortened, cut
                    break
            cuts = self._lab.parent.next_cuts(made)
        return best

    def _simpler(self, history: History) -> Iterator[History]:
        calls = [self._client.calls.get(step.text) for step in history]

        def rewritten(change: Callable[[Call], Call]) -> History:
            return [
                step._replace(text=self._client.text(change(call))) if call else step
                for step, call in zip(history, calls)
            ]

        options = [rewritten(lambda call: call._replace(style=Style.USUAL))]
        for index, choices in enumerate(self._client.domain.choices):
            used = distinct(call.arguments[index] for call in calls if call)
            for old in [value for value in used if value in choices][:4]:
                likelier = choices[: min(choices.index(old), 3)]
                options += [rewritten(partial(_exchanged, index, old, new)) for new in likelier]
        yield from (option for option in options if option != list(history))
        yield from _with_fewer_keywords(history)

    def _is_steady(self, witness: Witness, repeats: int) -> bool:
        return all(
            self._lab.run(steps, {len(steps) - 1}).outcomes[-1:] == [expected]
            for _ in range(repeats)
            for steps, expected in _sides(witness)
        )

    def _run(self, steps: list[str]) -> list[Outcome] | None:
        key = tuple(steps)
        if key not in self._runs:
            outcomes = self._lab.run(steps, {len(steps) - 1}).outcomes
            self._runs[key] = outcomes if len(outcomes) == len(steps) else None
        return self._runs[key]

    def _with_prelude(self, history: History) -> History:
        statements = self._lab.prelude.needed(step.viewed for step in history).values()
        return [*(Step(text, Role.SETUP) for text in statements), *history]

    def _with_named_objects(self, history: History) -> History:
        """Objects that are passed in get made in both histories, as constructors may keep count."""
        steps: list[Step] = []
        for step in history:
            text = step.text
            for construction in constructions(text, self._client.values):
                if step.extra or step is history[-1]:
                    name = self._client.variable(f"argument{len(steps) + 1}")
                    steps.append(Step(f"{name} = {construction}", Role.SETUP))
                    text = named(text, construction, name, 1)
            steps.append(step._replace(text=text))
        return steps


def _exchanged(index: int, old: str | None, new: str | None, call: Call) -> Call:
    if call.arguments[index] != old:
        return call
    return call._replace(arguments=replaced(call.arguments, index, new))


def _renumbered(history: History) -> History:
    """With `obj7` and `obj9` as `obj1` and `obj2`, or a lone one as `obj`."""
    made = (re.match(r"(?:class )?(([A-Za-z]+)_?\d+)(?: = |[(:])", step.text) for step in history)
    names = distinct(match.groups() for match in made if match)
    new = {}
    for name, stem in names:
        alike = [other for other, other_stem in names if other_stem == stem]
        if VARIABLES.fullmatch(name) or ("_" in name and len(alike) == 1):
            new[name] = stem + str(alike.index(name) + 1) * (len(alike) > 1)
    used = {word for step in history for word in words(step.viewed)} - new.keys()

    def rename(word: re.Match[str]) -> str:
        return word[0] if new.get(word[0], word[0]) in used else new.get(word[0], word[0])

    return [step._replace(text=re.sub(r"\b\w+\d\b", rename, step.text)) for step in history]


def _sides(witness: Witness) -> list[tuple[list[str], Outcome]]:
    history = witness.history
    return [(shorter(history), witness.shorter_outcome), (longer(history), witness.outcomes[-1])]


def named(text: str, construction: str, name: str, count: int = -1) -> str:
    text = text.replace(construction, name, count)
    return re.sub(rf"(?<![\w)\]])\({name}\)", name, text)


def constructions(text: str, values: Values) -> list[str]:
    """The outermost expressions that make an object, among the arguments in a step."""

    def search(node: ast.AST, is_argument: bool) -> Iterator[str]:
        if is_argument and isinstance(node, ast.expr) and values.makes_object(node):
            yield ast.get_source_segment(text, node) or ""
            return
        for child in ast.iter_child_nodes(node):
            passed = isinstance(node, ast.Call) and child is not node.func
            yield from search(child, is_argument or passed)

    return list(search(ast.parse(text), False)) if values.has_objects() else []


def _with_fewer_keywords(history: History) -> Iterator[History]:
    """The history with one keyword argument dropped, wherever it occurs."""
    keywords = {
        ast.get_source_segment(step.text, node): None
        for step in history
        for node in ast.walk(ast.parse(step.text))
        if isinstance(node, ast.keyword) and step.role is Role.SETUP
    }
    for keyword in keywords:
        texts = [step.text for step in history]
        for old, new in [(f", {keyword},", ","), (f", {keyword})", ")"), (f"({keyword}, ", "(")]:
            texts = [text.replace(old, new) for text in texts]
        texts = [text.replace(f"({keyword})", "()") for text in texts]
        if texts != [step.text for step in history]:
            yield [step._replace(text=text) for step, text in zip(history, texts)]
