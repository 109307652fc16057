"""Short histories in which the client does more than call the target."""

from __future__ import annotations

import ast
import random
import re
from collections.abc import Iterator

from . import witness
from .client import Call, Client, Sibling
from .history import History, Role, Step, without_extras
from .operations import READS, Arguments, Form
from .request import Request
from .scalars import distinct

PER_SIBLING = 24
ALONE = 2
MIXED_BATCHES = 6


class Episodes:
    def __init__(self, client: Client, request: Request) -> None:
        self._client = client
        self._request = request
        self._chance = random.Random(0)
        self._object = client.variable("obj")
        self._near = client.domain.neighbours()

    def suggested(self) -> Iterator[History]:
        """The static side's histories. It is for the judge to say which steps may be left out."""
        name = re.compile(rf"\b{re.escape(self._client.target.name)}\b")
        for texts in filter(None, self._request.histories):
            try:
                steps = [_classified(text, bool(name.search(text))) for text in texts[:-1]]
                ast.parse(texts[-1], mode="eval")
            except (SyntaxError, ValueError):
                continue
            last = Step(texts[-1], Role.TARGET)
            if self._request.allow_shared_result and any(s.role is Role.MUTATION for s in steps):
                continue
            yield [*steps, last]
            yield [*(step._replace(extra=step.role is not Role.SETUP) for step in steps), last]

    def mutated_results(self) -> Iterator[History]:
        if self._request.allow_shared_result:
            return
        client, episodes = self._client, []
        for index, call in enumerate(client.sample(30)):
            setup, receiver = self._made(call.receiver)
            call = call._replace(receiver=receiver)
            for mutation in client.shape.mutations.get(index, []):
                step = Step(mutation.replace("{}", client.target.text(*call)), Role.MUTATION, True)
                # The first result may be a copy where later ones are not.
                episodes.append([*setup, self._probe(call), step, self._probe(call)])
        yield from self._batch(episodes)

    def mutated_arguments(self) -> Iterator[History]:
        """The cache may have kept the client's own list as its key."""
        name, episodes = self._client.variable("items"), []
        setup, receiver = self._made(self._client.receivers[0])
        for arguments in self._near[:6]:
            for index, value in enumerate(arguments):
                if value and value.startswith(("[", "{", "set(")):
                    change = "pop" if value[0] == "[" else "clear"
                    passing = [
                        self._probe(
                            Call(receiver, (*arguments[:index], text, *arguments[index + 1 :]))
                        )
                        for text in (name, f"{name}.copy()")
                    ]
                    made = Step(f"{name} = {value}", Role.SETUP)
                    changed = Step(f"{name}.{change}()", Role.SETUP)
                    episodes.append([*setup, made, passing[0], changed, passing[0]])
                    episodes.append([*setup, made, passing[0], changed, passing[1]])
        yield from self._batch(episodes)

    def with_siblings(self) -> Iterator[History]:
        siblings = []
        rounds = range(max(PER_SIBLING, 2 * len(self._client.receivers)))
        for sibling in self._client.siblings():
            siblings.append(sibling)
            yield from self._batch([self._around([sibling], turn) for turn in rounds])
            yield from self._batch([self._after(sibling, turn) for turn in rounds])
        for _ in range(MIXED_BATCHES if siblings else 0):
            mixes = (self._chance.choices(siblings, k=self._chance.randint(2, 4)) for _ in rounds)
            yield from self._batch(
                [self._around(mix, ALONE + turn) for turn, mix in enumerate(mixes)]
            )

    def with_changed_objects(self) -> Iterator[History]:
        """An object that was passed to the target or its constructor is changed by its methods."""
        client = self._client
        name = client.variable("part")
        setup, receiver = self._made(client.receivers[0])
        steps = [*setup, self._probe(Call(receiver, self._near[0]))]
        classes = set(client.values.classes)
        found = [each for step in steps for each in witness.constructions(step.text, classes)]
        for construction in distinct(found)[:2]:
            named = [step._replace(text=step.text.replace(construction, name)) for step in steps]
            start = [Step(f"{name} = {construction}", Role.SETUP), *named]
            for method in client.methods_of(construction):
                rows = method.domain.neighbours()[:8]
                changes = (Step(method.operation.text(name, row), Role.SIBLING) for row in rows)
                yield from self._batch([[*start, change, named[-1]] for change in changes])

    def _around(self, siblings: list[Sibling], turn: int) -> list[Step]:
        """Both histories call the siblings; the longer one also calls the target in between."""
        steps, call = self._start(turn)
        derived = self._client.variable("derived")
        owner = self._client.owner
        for sibling in siblings:
            steps.append(self._probe(call))
            text = self._sibling_text(sibling, call, turn)
            if owner and owner.__qualname__ in sibling.shape.classes and turn % 4 != 3:
                steps.append(Step(f"{derived} = {text}", Role.SIBLING))
                if turn % 4 == 2:
                    steps.append(self._probe(call._replace(receiver=derived)))
                else:
                    call = call._replace(receiver=derived)
            elif sibling.shape.is_context:
                steps.append(Step(f"{derived} = {text}; {derived}.__enter__()", Role.SIBLING))
            else:
                used = self._used(sibling, text, turn)
                steps.append(Step(used, _role(sibling) if used == text else Role.SIBLING))
        return [*steps, self._probe(call, turn)]

    def _after(self, sibling: Sibling, turn: int) -> list[Step]:
        """Only the longer history calls the sibling."""
        steps, call = self._start(turn)
        operation = sibling.operation
        text = self._sibling_text(sibling, call, turn)
        used = self._used(sibling, text, turn)
        if sibling.shape.is_context:
            used = f"with {text}: {self._client.text(call)}"
        reads = used == text and _role(sibling) is Role.READ
        steps += [self._probe(call)] * (turn % 2)
        steps.append(Step(used, Role.READ if reads else Role.SIBLING, True))
        last = self._probe(call, turn)
        if reads and (view := operation.text("{}", ())) in self._client.shape.views:
            # What a read fills in may be copied into the result.
            last = last._replace(view=view)
        return [*steps, last]

    def _start(self, turn: int) -> tuple[list[Step], Call]:
        receivers = self._client.receivers
        setup, receiver = self._made(receivers[turn // 2 % len(receivers)])
        # Episodes share a process, so those without an object of their own need their own keys.
        row = self._chance.randrange(6) if setup and turn else turn // 2 if turn < 4 else turn
        return setup, Call(receiver, self._near[row % len(self._near)])

    def _made(self, receiver: str) -> tuple[list[Step], str]:
        if not receiver.endswith(")"):
            return [], receiver
        return [Step(f"{self._object} = {receiver}", Role.SETUP)], self._object

    def _probe(self, call: Call, turn: int = 0) -> Step:
        views = ["{}", *self._client.shape.views]
        view = self._chance.choice(views) if turn else "{}"
        return Step(self._client.text(call), Role.TARGET, True, view)

    def _sibling_text(self, sibling: Sibling, call: Call, turn: int) -> str:
        domain = sibling.domain
        arguments: Arguments = domain.pick(self._chance) if turn else domain.base
        if turn % 3 != 2:
            # A sibling matters most where it is given the target's own key.
            keys = [*call.arguments, *[None] * len(arguments)]
            choices = zip(arguments, keys, domain.choices)
            arguments = tuple(key if key and key in fit else own for own, key, fit in choices)
        receiver = call.receiver if sibling.receiver is None else sibling.receiver
        return sibling.operation.text(receiver, arguments)

    def _used(self, sibling: Sibling, text: str, turn: int) -> str:
        mutations = [each for some in sibling.shape.mutations.values() for each in some]
        if mutations and turn % 4 >= 2 and not self._request.allow_shared_result:
            return self._chance.choice(mutations).replace("{}", text)
        return sibling.shape.forced.replace("{}", text)

    def _batch(self, episodes: list[list[Step]]) -> Iterator[History]:
        """Runs the episodes one after another, with and without their extra steps."""
        imports = self._client.imports()
        for episode in episodes[:ALONE]:
            yield imports + episode
        if len(episodes) <= ALONE:
            return
        full = self._endings(episodes)
        plain = self._endings([without_extras(episode) for episode in episodes])
        differing = [index for index, pair in enumerate(zip(full, plain)) if pair[0] != pair[1]]
        for index in differing[:3]:
            yield imports + episodes[index]
        for index in differing[:1]:
            yield imports + [step for episode in episodes[: index + 1] for step in episode]

    def _endings(self, episodes: list[list[Step]]) -> list[int]:
        steps, ends = [step.text for step in self._client.imports()], []
        for episode in episodes:
            steps += [*(step.text for step in episode[:-1]), episode[-1].viewed]
            ends.append(len(steps) - 1)
        outcomes = self._client.lab.run(steps, set(ends)).outcomes
        return [outcomes[end].value_digest for end in ends if end < len(outcomes)]


def _role(sibling: Sibling) -> Role:
    reads = sibling.operation.name in READS or sibling.operation.form is Form.GET
    return Role.READ if reads else Role.SIBLING


def _classified(text: str, names_target: bool) -> Step:
    [statement, *_] = ast.parse(text).body or [ast.Pass()]
    if names_target:
        calls = sum(isinstance(node, ast.Call) for node in ast.walk(statement))
        mutates = calls > 1 and re.search(r"[)\]]\.\w+\(|^next\(", text)
        return Step(
            text, Role.MUTATION if mutates else Role.TARGET, isinstance(statement, ast.Expr)
        )
    binds = isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name)
    is_setup = binds or isinstance(statement, (ast.Import, ast.ImportFrom))
    return Step(text, Role.SETUP if is_setup else Role.SIBLING)
