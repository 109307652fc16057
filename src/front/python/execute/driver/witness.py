"""Turns a long history with a surprising outcome into a short witness, or rejects it."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from . import settings
from .client import Call, Client
from .domains import replaced
from .history import History, Role, Step, longer, shorter
from .operations import Style
from .outcome import Outcome
from .request import Request
from .scalars import distinct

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
        best = self.disagreement(self._with_named_objects(best.history))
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

    def _shortened(self, best: Witness) -> Witness:
        """Drops runs of steps, halving their length, until no single step can go."""
        limit = len(self._runs) + SHRINKING_RUNS
        size = len(best.history) // 2
        while size and len(self._runs) < limit:
            before = len(best.history)
            for end in range(before - 1, 0, -size):
                steps = best.history
                if len(self._runs) < limit:
                    best = self.disagreement([*steps[: max(end - size, 0)], *steps[end:]]) or best
            size = (size + 1) // 2 if size > 1 else int(len(best.history) < before)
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

    def _with_named_objects(self, history: History) -> History:
        """Objects that are passed in get made in both histories, as constructors may keep count."""
        steps: list[Step] = []
        for step in history:
            text = step.text
            for construction in constructions(text, set(self._client.values.classes)):
                if step.extra or step is history[-1]:
                    name = self._client.variable(f"argument{len(steps) + 1}")
                    steps.append(Step(f"{name} = {construction}", Role.SETUP))
                    text = text.replace(construction, name, 1)
            steps.append(step._replace(text=text))
        return steps


def _exchanged(index: int, old: str | None, new: str | None, call: Call) -> Call:
    if call.arguments[index] != old:
        return call
    return call._replace(arguments=replaced(call.arguments, index, new))


def _renumbered(history: History) -> History:
    """With `obj7` and `obj9` as `obj1` and `obj2`, or a lone one as `obj`."""
    made = (re.match(r"(([a-z]+)\d+) = ", step.text) for step in history)
    names = distinct(match.groups() for match in made if match)
    new = {}
    for name, stem in names:
        alike = [other for other, other_stem in names if other_stem == stem]
        new[name] = stem + str(alike.index(name) + 1) * (len(alike) > 1)

    def rename(word: re.Match[str]) -> str:
        return new.get(word[0], word[0])

    return [step._replace(text=re.sub(r"\b[a-z]+\d+\b", rename, step.text)) for step in history]


def _sides(witness: Witness) -> list[tuple[list[str], Outcome]]:
    history = witness.history
    return [(shorter(history), witness.shorter_outcome), (longer(history), witness.outcomes[-1])]


def constructions(text: str, classes: set[str]) -> list[str]:
    """The outermost calls of those classes among the arguments in a step."""

    def search(node: ast.AST, is_argument: bool) -> Iterator[str]:
        if is_argument and isinstance(node, ast.Call) and ast.unparse(node.func) in classes:
            yield ast.get_source_segment(text, node) or ""
            return
        for child in ast.iter_child_nodes(node):
            passed = isinstance(node, ast.Call) and child is not node.func
            yield from search(child, is_argument or passed)

    return list(search(ast.parse(text), False))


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
