"""Short histories in which the client does more than call the target."""

from __future__ import annotations

import ast
import random
import re
from collections.abc import Iterator

from . import witness
from .client import Call, Client, Sibling
from .domains import replaced
from .history import History, Role, Step, without_extras
from .operations import READS, Arguments, Form, Style
from .orders import SMALL_CAPACITY
from .request import Request
from .scalars import distinct, is_string

PER_SIBLING = 64
GLANCE = 8
ALONE = 2
LARGE_CAPACITY = 70_000
MIXED_BATCHES = 5


class Episodes:
    def __init__(self, client: Client, request: Request) -> None:
        self._client = client
        self._request = request
        self._chance = random.Random(0)
        self._near = client.domain.neighbours()
        self._core = client.domain.core(30)

    def suggested(self) -> Iterator[History]:
        """The static side's histories. It is for the judge to say which steps may be left out."""
        made = self._client.receivers[0]
        for texts in filter(None, self._request.histories):
            texts = [re.sub(r"(?<== )[\w.]+\(\.\.\.\)$", lambda _: made, text) for text in texts]
            try:
                steps = [_classified(text, self._client.target.name) for text in texts]
            except (SyntaxError, ValueError):
                continue
            concrete = all(text.endswith(f"= {made}") or _is_concrete(text) for text in texts)
            if concrete and steps[-1].role is Role.TARGET:
                steps = [self._as_own(step) if step.role is Role.TARGET else step for step in steps]
                yield steps
                yield [step._replace(extra=step.role is not Role.SETUP) for step in steps]

    def _as_own(self, step: Step) -> Step:
        """Rewrites a call by position, so that its arguments can be simplified and blamed."""
        node, count = ast.parse(step.text, mode="eval").body, len(self._client.domain.base)
        if not isinstance(node, ast.Call) or node.keywords or len(node.args) > count:
            return step
        receiver = ast.unparse(node.func).rpartition(".")[0]
        arguments = (*map(ast.unparse, node.args), *[None] * (count - len(node.args)))
        return self._probe(Call(receiver, arguments, Style.POSITIONS))

    def mutated_results(self) -> Iterator[History]:
        if self._request.allow_shared_result:
            return
        client, episodes = self._client, []
        for index, call in enumerate(client.sample(30)):
            setup, receiver = self._client.named(call.receiver)
            call = call._replace(receiver=receiver)
            for mutation in client.shape.mutations.get(index, []):
                text = mutation.replace("{}", client.target.text(*call))
                step = Step(text, Role.MUTATION, True, edits_result=True)
                # The first result may be a copy where later ones are not, or the other way round.
                episodes.append([*setup, step, self._probe(call)])
                episodes.append([*setup, self._probe(call), step, self._probe(call)])
        yield from self._batch(episodes)

    def mutated_arguments(self) -> Iterator[History]:
        """The cache may have kept the client's own list as its key."""
        name, episodes = self._client.variable("items"), []
        setup, receiver = self._client.named(self._client.receivers[0])
        for arguments in self._near[:6]:
            for index, value in enumerate(arguments):
                if value and value.startswith(("[", "{", "set(")):
                    change = "pop" if value[0] == "[" else "clear"
                    passing = [
                        self._probe(Call(receiver, replaced(arguments, index, text)))
                        for text in (name, f"{name}.copy()")
                    ]
                    made = Step(f"{name} = {value}", Role.SETUP)
                    changed = Step(f"{name}.{change}()", Role.SETUP)
                    episodes.append([*setup, made, passing[0], changed, passing[0]])
                    episodes.append([*setup, made, passing[0], changed, passing[1]])
        yield from self._batch(episodes)

    def overflows(self) -> Iterator[History]:
        """Fills the cache to about each size that the code mentions, in a loop."""
        client = self._client
        sizes = {each for each in client.code.constants if type(each) is int}
        setup, receiver = self._client.named(client.receivers[0])
        base, counter = client.domain.base, client.variable("n")
        for index, value in enumerate(base):
            if not value or not (value.isdigit() or is_string(value)):
                continue

            def call(number: object, index: int = index, value: str = value) -> Call:
                argument = str(number) if value.isdigit() else f"{value} + str({number})"
                return Call(receiver, replaced(base, index, argument))

            for size in sorted(size for size in sizes if SMALL_CAPACITY < size <= LARGE_CAPACITY)[
                -3:
            ]:
                for count in range(size - 1, size + 3):
                    loop = f"for {counter} in range({count}): {client.text(call(counter))}"
                    start = [*setup, Step(loop, Role.TARGET, True)]
                    yield from ([*start, self._probe(call(last))] for last in (count, 0))

    def with_siblings(self) -> Iterator[History]:
        siblings = []
        rounds = range(max(PER_SIBLING, 2 * len(self._client.receivers)))
        for sibling in self._client.siblings():
            siblings.append(sibling)
            # A glance at each comes first, as slow ones may use up the stage.
            yield from self._batch([self._around([sibling], turn) for turn in range(GLANCE)])
        for sibling in siblings:
            yield from self._batch([self._after(sibling, turn) for turn in rounds])
            yield from self._batch([self._around([sibling], turn) for turn in rounds])
            yield from self._sweeps(sibling)
        for _ in range(MIXED_BATCHES if siblings else 0):
            mixes = (self._chance.choices(siblings, k=self._chance.randint(2, 5)) for _ in rounds)
            yield from self._batch(
                [self._around(mix, ALONE + turn) for turn, mix in enumerate(mixes)]
            )

    def with_changed_objects(self) -> Iterator[History]:
        """An object that was passed to the target or its constructor is changed by its methods."""
        client = self._client
        name = client.variable("part")
        setup, receiver = self._client.named(client.receivers[0])
        steps = [*setup, self._probe(Call(receiver, self._near[0]))]
        found = [each for step in steps for each in witness.constructions(step.text, client.values)]
        for construction in distinct(found)[:2]:
            named = [step._replace(text=step.text.replace(construction, name)) for step in steps]
            start = [Step(f"{name} = {construction}", Role.SETUP), *named]
            for method in client.methods_of(construction):
                rows = method.domain.neighbours()[:8]
                changes = (Step(method.operation.text(name, row), Role.SIBLING) for row in rows)
                yield from self._batch([[*start, change, named[-1]] for change in changes])

    def _around(self, siblings: list[Sibling], turn: int) -> list[Step]:
        """Both histories call the siblings; the longer one also calls the target in between."""
        steps, call = self._start(siblings[-1], turn)
        derived = self._client.variable("derived")
        owner = self._client.owner
        other = self._client.variable("other")
        takes_objects = bool(steps and turn % 2) and any(map(self._own_class_positions, siblings))
        if takes_objects:
            steps.append(
                Step(f"{other} = {self._chance.choice(self._client.receivers)}", Role.SETUP)
            )
        relative = None
        for sibling in siblings:
            # Two changes in a row can leave a stamp as it was.
            if len(siblings) == 1 or self._chance.random() < 0.6:
                steps.append(self._probe(call))
            text = self._sibling_text(sibling, call, turn)
            if takes_objects:
                text = self._linking_text(sibling, self._chance.sample([call.receiver, other], 2))
            if owner and owner.__qualname__ in sibling.shape.classes and turn % 4 != 3:
                steps.append(Step(f"{derived} = {text}", Role.SIBLING))
                relative = call._replace(receiver=derived)
                if turn % 4 == 2:
                    steps.append(self._probe(relative))
                else:
                    call, relative = relative, call
            elif sibling.shape.is_context:
                steps.append(Step(f"{derived} = {text}; {derived}.__enter__()", Role.SIBLING))
            else:
                used = self._used(sibling, text, turn)
                role = _role(sibling) if used == text else Role.SIBLING
                steps.append(Step(used, role, edits_result=_is_edit(sibling, text, used)))
        if relative and len(siblings) > 1:
            # A copy may share its cache with the original, which has changed since.
            steps.append(self._probe(relative))
        return [*steps, self._probe(call, turn)]

    def _after(self, sibling: Sibling, turn: int) -> list[Step]:
        """Only the longer history calls the sibling."""
        steps, call = self._start(sibling, turn)
        operation = sibling.operation
        text = self._sibling_text(sibling, call, turn)
        used = self._used(sibling, text, turn)
        if sibling.shape.is_context:
            used = f"with {text}: {self._client.text(call)}"
        reads = used == text and _role(sibling) is Role.READ
        steps += [self._probe(call)] * (turn % 2)
        is_edit = _is_edit(sibling, text, used) and not sibling.shape.is_context
        steps.append(Step(used, Role.READ if reads else Role.SIBLING, True, edits_result=is_edit))
        last = self._probe(call, turn)
        if reads and (view := operation.text("{}", ())) in self._client.shape.views:
            # What a read fills in may be copied into the result.
            last = last._replace(view=view)
        return [*steps, last]

    def _sweeps(self, sibling: Sibling) -> Iterator[History]:
        """One call of the sibling, which may spoil any one of many entries."""
        setup, call = self._start(sibling, 0)
        probes = [self._probe(call._replace(arguments=row)) for row in self._near[:40] + self._core]
        for turn in (0, 2):
            once = Step(
                self._used(sibling, self._sibling_text(sibling, call, turn), 0), Role.SIBLING
            )
            extra = once._replace(extra=True)
            # A setter that is called a second time changes no setting.
            for start in ([extra], [once, extra], [*probes, once]):
                first = [*setup, *start, probes[0]]
                yield from self._batch([first, *([probe] for probe in probes)], alone=False)

    def _start(self, sibling: Sibling, turn: int) -> tuple[list[Step], Call]:
        receivers = sibling.receivers if sibling.on_own_object else self._client.receivers
        setup, receiver = self._client.named(receivers[turn // 2 % len(receivers)])
        if turn >= PER_SIBLING // 3 and turn % 4 < 2:
            return setup, Call(receiver, self._chance.choice(self._core))
        # Episodes share a process, so those without an object of their own need their own keys.
        row = self._chance.randrange(6) if setup and turn else turn // 2 if turn < 4 else turn
        return setup, Call(receiver, self._near[row % len(self._near)])

    def _probe(self, call: Call, turn: int = 0) -> Step:
        views = ["{}", *self._client.shape.views]
        view = self._chance.choice(views) if turn else "{}"
        return Step(self._client.text(call), Role.TARGET, True, view)

    def _sibling_text(self, sibling: Sibling, call: Call, turn: int) -> str:
        domain = sibling.domain
        arguments: Arguments = domain.pick(self._chance) if turn else domain.base
        if turn % 3 != 2:
            # A sibling matters most where it is given the target's own key.
            keys = [*call.arguments[:: -1 if turn % 5 == 4 else 1], *[None] * len(arguments)]
            choices = zip(arguments, keys, domain.choices)
            arguments = tuple(key if key and _suits(key, fit) else own for own, key, fit in choices)
        receiver = call.receiver if sibling.on_own_object else sibling.receivers[0]
        return sibling.operation.text(receiver, arguments)

    def _own_class_positions(self, sibling: Sibling) -> list[int]:
        classes = tuple(each.partition("(")[0] + "(" for each in self._client.receivers)
        return [
            i for i, value in enumerate(sibling.domain.base) if value and value.startswith(classes)
        ]

    def _linking_text(self, sibling: Sibling, objects: list[str]) -> str:
        """Calls the sibling on one object, and passes it the other."""
        arguments = sibling.domain.pick(self._chance)
        for index in self._own_class_positions(sibling)[: self._chance.randrange(4)]:
            arguments = replaced(arguments, index, objects[1])
        receiver = objects[0] if sibling.on_own_object else sibling.receivers[0]
        return sibling.operation.text(receiver, arguments)

    def _used(self, sibling: Sibling, text: str, turn: int) -> str:
        mutations = [each for some in sibling.shape.mutations.values() for each in some]
        if mutations and turn % 4 >= 2 and not self._request.allow_shared_result:
            return self._chance.choice(mutations).replace("{}", text)
        return sibling.shape.forced.replace("{}", text)

    def _batch(self, episodes: list[list[Step]], alone: bool = True) -> Iterator[History]:
        """Runs the episodes one after another, with and without their extra steps."""
        if alone:
            # A cache that goes by identity is hit only if an object is passed again.
            episodes = [
                self._with_shared_objects(each) if turn % 4 in (0, 3) else each
                for turn, each in enumerate(episodes)
            ]
        yield from episodes[: ALONE * alone]
        if len(episodes) <= ALONE * alone:
            return
        full = self._endings(episodes)
        plain = self._endings([without_extras(episode) for episode in episodes])
        differing = [index for index, pair in enumerate(zip(full, plain)) if pair[0] != pair[1]]
        for index in differing[: 3 * alone]:
            yield episodes[index]
        for index in differing[:1]:
            yield [step for episode in episodes[: index + 1] for step in episode]

    def _with_shared_objects(self, steps: list[Step]) -> list[Step]:
        made = witness.constructions(steps[-1].text, self._client.values)
        for number, construction in enumerate(distinct(made), start=1):
            setup, name = self._client.named(construction, f"part{number}")
            steps = setup + [
                s._replace(text=witness.named(s.text, construction, name)) for s in steps
            ]
        return steps

    def _endings(self, episodes: list[list[Step]]) -> list[int]:
        steps: list[str] = []
        ends = []
        for episode in episodes:
            steps += [*(step.text for step in episode[:-1]), episode[-1].viewed]
            ends.append(len(steps) - 1)
        outcomes = self._client.lab.run(steps, set(ends)).outcomes
        return [outcomes[end].value_digest for end in ends if end < len(outcomes)]


def _suits(value: str, choices: list[str | None]) -> bool:
    return value in choices or (is_string(value) and is_string(choices[0] or ""))


def _is_edit(sibling: Sibling, call: str, used: str) -> bool:
    return used != sibling.shape.forced.replace("{}", call)


def _role(sibling: Sibling) -> Role:
    reads = sibling.operation.name in READS or sibling.operation.form is Form.GET
    return Role.READ if reads else Role.SIBLING


def _is_concrete(text: str) -> bool:
    """Whether the step is one call or assignment with only literals, and no placeholder."""
    statement = ast.parse(text).body[0]
    if isinstance(statement, ast.Assign):
        given = [statement.value]
    elif isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
        call = statement.value
        given = [*call.args, *(keyword.value for keyword in call.keywords)]
        given += [node for node in ast.walk(call.func) if isinstance(node, ast.Call)]
    else:
        return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Attribute)
    nodes = [node for value in given for node in ast.walk(value)]
    return "..." not in text and not any(isinstance(node, (ast.Name, ast.Call)) for node in nodes)


def _classified(text: str, target: str) -> Step:
    [statement] = ast.parse(text).body
    if isinstance(statement, ast.Expr):
        used = statement.value.func if isinstance(statement.value, ast.Call) else statement.value
        if target in (getattr(used, "id", None), getattr(used, "attr", None)):
            return Step(text, Role.TARGET, True)
    binds = isinstance(statement, ast.Assign) and isinstance(statement.targets[0], ast.Name)
    is_setup = binds or isinstance(statement, (ast.Import, ast.ImportFrom))
    return Step(text, Role.SETUP if is_setup else Role.SIBLING)
