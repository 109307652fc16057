"""Everything that a client may do around one target: the raw material of histories."""

from __future__ import annotations

import builtins
import dataclasses
import inspect
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import partial
from types import ModuleType
from typing import NamedTuple

from . import domains, operations, reach, shapes
from .domains import Domain
from .explorer import Explorer
from .history import Role, Step
from .operations import Arguments, Form, Operation, Style
from .scalars import distinct
from .subjects import Subject, Target
from .values import UNANNOTATED

SIBLINGS = 24
REACHED_FUNCTIONS = 60
COMMON_NAMES = {name for owner in (builtins, dict, list, set, str) for name in dir(owner)}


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
    def __init__(self, explorer: Explorer, target: Target, subject: Subject) -> None:
        self.lab, self.values = explorer.lab, explorer.values
        self.target, self.receivers, self.domain, self._is_decorated = subject
        self.owner = None if self._is_decorated else target.owner
        self._explorer = explorer
        self._module, self._package = explorer.module, explorer.package
        self._classes = target.classes
        # The call behind each text that has been handed out.
        self.calls: dict[str, Call] = {}
        # The classes of the arguments are known only now.
        classes = [*self._classes, *self.values.classes.values()]
        self.code = reach.reach(target.roots(), classes, self._package, REACHED_FUNCTIONS)
        self.lab.preload([self.target.text(self.receivers[0], self.domain.base)])
        self.shape = self._shape()
        if self.target.form is Form.GET and self.shape.is_method and _is_own(self.target.member):
            self.target.form = Form.CALL
            self.shape = self._shape()

    @property
    def guesses(self) -> bool:
        return self._explorer.guesses

    def named(self, receiver: str, stem: str = "obj") -> tuple[list[Step], str]:
        """The step that makes the receiver, unless it is a name already, and its name."""
        if "(" not in receiver:
            return [], receiver
        name = self.variable(stem)
        return [Step(f"{name} = {receiver}", Role.SETUP)], name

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
        return shapes.shape_of(self.lab, calls)

    def siblings(self) -> Iterator[Sibling]:
        """The other public operations that share a name with the target, setters first."""
        if self._is_decorated:
            return iter([])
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
        for name, value in list(operations.public_instances(self._module, self._package))[:8]:
            holders.append((name, operations.public_methods(type(value))))
        for name, value in variables.items():
            is_other_class = isinstance(value, type) and value not in self._classes
            if is_other_class and name in self.code.names and operations.is_public(name):
                holders.append(
                    (name, filter(operations.needs_no_object, operations.public_methods(value)))
                )
            if (
                isinstance(value, type)
                and operations.is_public(name)
                and not issubclass(value, Enum)
            ):
                holders.append(("", filter(None, [operations.constructor(name, value)])))
        for module in distinct([*self.code.modules, *self._importers()])[:8]:
            if module is not self._module and all(
                map(operations.is_public, module.__name__.split("."))
            ):
                functions = operations.public_functions(vars(module), self._package)
                own = (each for each in functions if each.namespace is vars(module))
                holders.append((self.lab.prelude.module(module.__name__), list(own)))
        offered += [_Offer(each, [name], False) for name, held in holders for each in held]
        return self._explored(offered, self._classes)

    def _importers(self) -> Iterator[ModuleType]:
        """The package's other modules that use a private cache of this one, even if not loaded."""
        variables = vars(self._module)
        private = [name for name in sorted(self.code.names) if name[0] == "_" and name in variables]
        names = distinct(self._explorer.examples.modules_naming(private, self._module.__name__))
        self.lab.preload([self.lab.prelude.module(name) for name in names[:3]])
        return (sys.modules[name] for name in names[:3] if name in sys.modules)

    def methods_of(self, construction: str) -> Iterator[Sibling]:
        """What a client can do to an object that it passes in."""
        owner = self.values.classes.get(construction.partition("(")[0])
        if owner is None:
            return iter([])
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
                20 * (operation.name in self._explorer.request.related)
                + 6 * _is_invalidating(operation, self.code, self._package)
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
        operation = self._explorer.prepared(
            offer.operation, self.owner if offer.on_own_object else None
        )
        on = offer.receivers[0]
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
        slots = self._explorer.slots(operation, self.values.drawing_on(code))
        for slot, parameter in zip(slots, operation.parameters):
            if parameter.annotation is UNANNOTATED:
                slot.families = [self._unmixed(family)[:16] for family in slot.families]
            slot.families = [family[:40] for family in slot.families if family]
        rows = self._explorer.examples.rows(operation)
        domain = domains.explore(self.lab, slots, partial(operation.text, on), rows)
        if domain is None:
            return None
        calls = [operation.text(on, row) for row in domain.neighbours()[:3]]
        shape = shapes.shape_of(self.lab, calls)
        return Sibling(operation, *offer[1:], domain, shape)

    def _unmixed(self, family: list[str]) -> list[str]:
        """Without the integers that equal a float or a flag that the library starts with."""
        starts = [value for value in self.code.constants if type(value) in (float, bool)]
        equal = {str(int(value)) for value in starts if value % 1 == 0}
        return [value for value in family if value not in equal]


def _is_invalidating(operation: Operation, target: reach.Reach, package: str) -> bool:
    """Whether its own body stores what the target stores, as one that resets a cache does."""
    own = reach.reach([operation.function], [], package, 1)
    return not isinstance(operation.member, type) and bool(own.stored & target.stored)


def _is_own(descriptor: object) -> bool:
    """A project's own descriptor may stand for a method as well as for a value."""
    return type(descriptor).__module__ not in ("builtins", "functools")
