"""Everything that a client may do around one target: the raw material of histories."""

from __future__ import annotations

import ast
import builtins
import contextlib
import dataclasses
import inspect
import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import zip_longest
from types import ModuleType
from typing import NamedTuple

from . import domains, operations, reach, shapes
from .domains import Domain, Slot
from .history import Role, Step
from .lab import Lab
from .operations import Arguments, Form, Operation, Style
from .request import Request
from .scalars import distinct
from .values import UNANNOTATED, Values

RECEIVERS = 40
SIBLINGS = 24
REACHED_FUNCTIONS = 60
COMMON_NAMES = {name for owner in (builtins, dict, list, set, str) for name in dir(owner)}


class CannotCallError(Exception):
    pass


class Call(NamedTuple):
    receiver: str
    arguments: Arguments
    style: Style = Style.USUAL


@dataclass
class Sibling:
    operation: Operation
    # What it can be called on. With `on_own_object`, the target is called on the same.
    receivers: list[str]
    on_own_object: bool
    domain: Domain
    shape: shapes.Shape


class _Offer(NamedTuple):
    operation: Operation
    receivers: list[str]
    on_own_object: bool


class Client:
    def __init__(self, lab: Lab, module: ModuleType, request: Request) -> None:
        self.lab = lab
        self._module = module
        self._request = request
        self._package = module.__name__.partition(".")[0]
        self.owner, self.target = _find(module, request)
        self._classes = self._receiver_classes()
        makers = [maker for owner in self._classes for maker in reach.members(owner, "__init__")]
        roots = [self.target.member, *makers]
        self.code = reach.reach(roots, self._classes, self._package, REACHED_FUNCTIONS)
        self.code.entries[:0] = _literals(request.histories)
        self.values = Values(self.code, lab.scope, self._package)
        # Whether some argument's type is our guess.
        self.guesses = False
        # The call behind each text that has been handed out.
        self.calls: dict[str, Call] = {}
        self.receivers, self.domain = self._explore()
        # The classes of the arguments are known only now.
        classes = [*self._classes, *self.values.classes.values()]
        self.code = reach.reach(roots, classes, self._package, REACHED_FUNCTIONS)
        self.shape = self._shape()
        if self.target.form is Form.GET and self.shape.is_method and _is_own(self.target.member):
            self.target.form = Form.CALL
            self.shape = self._shape()

    def imports(self) -> list[Step]:
        return [Step(text, Role.SETUP) for text in self.values.imports]

    def variable(self, stem: str) -> str:
        while stem in self.lab.scope:
            stem += "_"
        return stem

    def text(self, call: Call) -> str:
        text = self.shape.forced.replace("{}", self.target.text(*call))
        self.calls.setdefault(text, call)
        return text

    def sample(self, count: int) -> list[Call]:
        """Calls whose receivers are expressions, so that they need no setup."""
        arguments = self.domain.neighbours()
        calls = [Call(self.receivers[0], each) for each in arguments[:count]]
        return distinct(calls + [Call(each, arguments[0]) for each in self.receivers[:count]])

    def _shape(self) -> shapes.Shape:
        calls = [self.target.text(*call) for call in self.sample(30)]
        return shapes.shape_of(self.lab, self.values.imports, calls)

    def _receiver_classes(self) -> list[type]:
        """The owner and the subclasses that inherit the target, public ones first."""
        found = [self.owner] if self.owner else []
        for owner in found:
            subclasses: list[type] = type.__subclasses__(owner)
            found += [each for each in subclasses if reach.in_package(each, self._package)][:8]
        name, member = self.target.name, self.target.member
        inheriting = [each for each in distinct(found) if reach.members(each, name)[0] is member]
        public = [each for each in inheriting if operations.is_public(each.__name__)]
        return (public or inheriting)[:4]

    def _explore(self) -> tuple[list[str], Domain]:
        on_class = _needs_no_object(self.target)
        named = [(self.values.name_of(owner), owner) for owner in self._classes]
        ready = [name for name, _ in named if name and on_class] if self.owner else [""]
        made: list[tuple[list[str], Domain]] = []
        for name, owner in named:
            if name and issubclass(owner, Enum):
                ready += [f"{name}.{member}" for member in owner.__members__][:RECEIVERS]
            elif name and not on_class and (maker := operations.constructor(name, owner)):
                made += filter(None, [self._explore_with(maker)])
        if not made and not ready and self.owner:
            ready = [name for name, value in self._instances() if isinstance(value, self.owner)]
        if ready and (domain := self._domain(self.target, ready[0])):
            made.append((ready, domain))
        made = [each for each in made if each[1].works] or made
        if not made:
            raise CannotCallError(
                "no arguments could be made with which the call comes to an end without "
                "writing a file, opening a socket or starting a process"
            )
        share = RECEIVERS // len(made)
        firsts = [receivers[0] for receivers, _ in made]
        return distinct(firsts + [r for receivers, _ in made for r in receivers[:share]]), made[0][
            1
        ]

    def _explore_with(self, maker: Operation) -> tuple[list[str], Domain] | None:
        """A constructor stores anything, so its arguments are judged by the call that follows."""
        split = len(maker.parameters)

        def text(arguments: Arguments) -> str:
            return self.target.text(maker.text("", arguments[:split]), arguments[split:])

        slots = self._slots(maker, self.values) + self._slots(self.target, self.values)
        joint = domains.explore(self.lab, self.values.imports, slots, text)
        if joint is None:
            return None
        own = joint.part(slice(split)) if joint.works else self._domain(maker, "")
        if own is None or not own.works:
            return None
        rest = joint.part(slice(split, None))
        built = self._varied(maker, own, rest.neighbours()[:3])
        return (built, rest) if built else None

    def _varied(self, maker: Operation, domain: Domain, rows: list[Arguments]) -> list[str]:
        """Constructions that succeed: first one for each parameter, then those that behave anew."""
        chance = random.Random(0)
        near = domain.neighbours()
        mixed = [domain.pick(chance) for _ in range(RECEIVERS)]
        texts = distinct(maker.text("", row) for row in near[:300] + mixed)
        steps = [
            step for text in texts for step in (text, *(self.target.text(text, r) for r in rows))
        ]
        outcomes = self.lab.run([*self.values.imports, *steps]).outcomes[len(self.values.imports) :]
        by_behaviour: dict[tuple[int, ...], str] = {}
        built = []
        for text, start in zip(texts, range(0, len(outcomes), len(rows) + 1)):
            made, *results = outcomes[start : start + len(rows) + 1]
            if not made.raised:
                built.append(text)
                by_behaviour.setdefault(tuple(each.value_digest for each in results), text)
        telling = sorted(by_behaviour, key=lambda digests: -len(set(digests)))
        novel = [by_behaviour[digests] for digests in telling]
        changing = [
            maker.text("", domains.replaced(domain.base, index, value))
            for index, values in enumerate(domain.choices)
            for value in values[1:2]
        ]
        groups = zip_longest(novel, changing, built[::-1][:RECEIVERS])
        ordered = distinct([*built[:1], *(text for group in groups for text in group), *built])
        return [text for text in ordered if text in built]

    def _slots(self, operation: Operation, values: Values) -> list[Slot]:
        self.guesses |= any(each.annotation is UNANNOTATED for each in operation.parameters)
        return [
            Slot(each.required, values.families(each, operation.namespace))
            for each in operation.parameters
        ]

    def _domain(self, operation: Operation, receiver: str) -> Domain | None:
        slots = self._slots(operation, self.values)
        return domains.explore(
            self.lab, self.values.imports, slots, lambda row: operation.text(receiver, row)
        )

    def _instances(self) -> Iterator[tuple[str, object]]:
        for name, value in vars(self._module).items():
            if operations.is_public(name) and not isinstance(value, type):
                if reach.in_package(type(value), self._package):
                    yield name, value

    def siblings(self) -> Iterator[Sibling]:
        """The other public operations that share a name with the target, setters first."""
        variables = vars(self._module)
        offered: list[_Offer] = []
        for owner in self._classes:
            name = self.values.name_of(owner)
            receivers = [each for each in self.receivers if each.partition("(")[0] == name]
            inherited = [offer.operation.member for offer in offered]
            offered += [
                _Offer(each, receivers if inherited and receivers else self.receivers, True)
                for each in operations.public_methods(owner)
                if not any(each.member is member for member in inherited)
            ]
        holders: list[tuple[str, Iterable[Operation]]] = [
            ("", operations.public_functions(variables, self._package))
        ]
        if not self.owner:
            attached = reach.fields(self.target.member)
            holders.append((self.target.name, operations.public_functions(attached, self._package)))
        for name, value in list(self._instances())[:8]:
            holders.append((name, operations.public_methods(type(value))))
        for name, value in variables.items():
            is_other_class = isinstance(value, type) and value not in self._classes
            if is_other_class and name in self.code.names and operations.is_public(name):
                holders.append((name, filter(_needs_no_object, operations.public_methods(value))))
            if (
                isinstance(value, type)
                and operations.is_public(name)
                and not issubclass(value, Enum)
            ):
                holders.append(("", filter(None, [operations.constructor(name, value)])))
        for module in distinct(self.code.modules)[:6]:
            if module is not self._module and all(
                map(operations.is_public, module.__name__.split("."))
            ):
                functions = operations.public_functions(vars(module), self._package)
                own = (each for each in functions if each.namespace is vars(module))
                holders.append((self.values.name_of_module(module), list(own)))
        offered += [_Offer(each, [name], False) for name, held in holders for each in held]
        return self._explored(offered, self._classes)

    def methods_of(self, construction: str) -> Iterator[Sibling]:
        """What a client can do to an object that it passes in."""
        owner = self.values.classes[construction.partition("(")[0]]
        offered = [_Offer(each, [construction], False) for each in operations.public_methods(owner)]
        return self._explored(offered, [owner])

    def _explored(self, offered: list[_Offer], classes: list[type]) -> Iterator[Sibling]:
        modules = {name for name, value in self.lab.scope.items() if inspect.ismodule(value)}
        watched = (self.code.names - COMMON_NAMES - modules) | {self.target.name}
        ranked = []
        for offer in offered:
            operation = offer.operation
            if operation.member is self.target.member:
                continue
            code = reach.reach([operation.member], classes, self._package, 12)
            closeness = (
                20 * (operation.name in self._request.related)
                + 4 * min(len(code.stored & watched), 3)
                + min(len(code.names & watched), 4)
                + 4 * bool(code.tables & self.code.tables)
                + bool(code.names & reach.REFLECTION)
            )
            if closeness and reach.in_package(operation.function, self._package):
                ranked.append((closeness, offer, code))
        ranked.sort(key=lambda entry: -entry[0])
        return filter(None, (self._sibling(*entry[1:]) for entry in ranked[:SIBLINGS]))

    def _sibling(self, offer: _Offer, code: reach.Reach) -> Sibling | None:
        operation, on = offer.operation, offer.receivers[0]
        # A setter that takes a name is worth calling with the names that the target reads.
        names = (
            sorted(self.code.names & set(self.lab.scope)) if code.names & reach.REFLECTION else []
        )
        data = [name for name in names if type(self.lab.scope[name]) in reach.SCALARS]
        code = dataclasses.replace(
            code,
            entries=[*data, *code.entries, *self.code.entries],
            constants=[*code.constants, *self.code.constants],
        )
        slots = self._slots(operation, self.values.drawing_on(code))
        for slot, parameter in zip(slots, operation.parameters):
            if parameter.annotation is UNANNOTATED:
                slot.families = [self._unmixed(family)[:16] for family in slot.families]
            slot.families = [family[:40] for family in slot.families if family]
        domain = domains.explore(
            self.lab, self.values.imports, slots, lambda row: operation.text(on, row)
        )
        if domain is None:
            return None
        calls = [operation.text(on, row) for row in domain.neighbours()[:3]]
        shape = shapes.shape_of(self.lab, self.values.imports, calls)
        return Sibling(*offer, domain, shape)

    def _unmixed(self, family: list[str]) -> list[str]:
        """Without the integers that equal a float or a flag that the library starts with."""
        starts = [value for value in self.code.constants if type(value) in (float, bool)]
        equal = {str(int(value)) for value in starts if value % 1 == 0}
        return [value for value in family if value not in equal]


def _find(module: ModuleType, request: Request) -> tuple[type | None, Operation]:
    *path, name = request.function.split(".")
    owner: object = module
    for part in path:
        owner = inspect.getattr_static(owner, part, None)
    if path and not isinstance(owner, type):
        raise CannotCallError("it is local to another function")
    if isinstance(owner, type) and name.startswith("__") and not name.endswith("__"):
        name = f"_{owner.__name__.lstrip('_')}{name}"
    member = inspect.getattr_static(owner, name, None)
    target = operations.operation(name, member, on_class=bool(path))
    if (
        target is None
        or name in ("__init__", "__new__")
        or inspect.iscoroutinefunction(target.function)
    ):
        raise CannotCallError("after import, that name is not a function that a step can call")
    for parameter in target.parameters:
        parameter.annotation = request.types.get(parameter.name, parameter.annotation)
    return owner if isinstance(owner, type) else None, target


def _needs_no_object(operation: Operation) -> bool:
    return isinstance(operation.member, (classmethod, staticmethod))


def _is_own(descriptor: object) -> bool:
    """A project's own descriptor may stand for a method as well as for a value."""
    return type(descriptor).__module__ not in ("builtins", "functools")


def _literals(histories: list[list[str]]) -> list[object]:
    found: list[object] = []
    for step in (step for history in histories for step in history):
        with contextlib.suppress(SyntaxError, ValueError):
            nodes = ast.walk(ast.parse(step))
            found += [node.value for node in nodes if isinstance(node, ast.Constant)]
    return found
