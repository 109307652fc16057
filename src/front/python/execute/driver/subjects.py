"""The ways to call the target: on which objects, and with which arguments."""

from __future__ import annotations

import inspect
import random
from collections.abc import Iterator
from enum import Enum
from itertools import islice, product, zip_longest
from types import ModuleType
from typing import NamedTuple

from . import domains, operations, reach
from .domains import Domain
from .explorer import Explorer
from .operations import Arguments, Operation
from .request import Request
from .scalars import distinct
from .values import UNANNOTATED

RECEIVERS = 40
FOUND_RECEIVERS = 12
FACTORIES = 4


class CannotCallError(Exception):
    pass


class Target(NamedTuple):
    owner: type | None
    operation: Operation
    # The owner and the subclasses that inherit the target, public ones first.
    classes: list[type]
    # The function to check is local to this operation.
    is_enclosing: bool = False

    def roots(self) -> list[object]:
        makers = [maker for owner in self.classes for maker in reach.members(owner, "__init__")]
        return [self.operation.member, self.operation.function, *makers]


class Subject(NamedTuple):
    operation: Operation
    receivers: list[str]
    domain: Domain
    # The operation is a client's function, which the target has decorated.
    is_decorated: bool = False


def find_target(module: ModuleType, request: Request) -> Target:
    holder: object = module
    name, *inner = request.function.split(".")
    while inner and isinstance(nested := inspect.getattr_static(holder, name, None), type):
        holder, (name, *inner) = nested, inner
    owner = holder if isinstance(holder, type) else None
    if owner and name.startswith("__") and not name.endswith("__"):
        name = f"_{owner.__name__.lstrip('_')}{name}"
    if owner and name in ("__init__", "__new__") and not inner:
        operation, owner = operations.constructor(owner.__qualname__, owner), None
    else:
        member = inspect.getattr_static(holder, name, None)
        operation = operations.operation(name, member, on_class=bool(owner))
    if operation is None:
        raise CannotCallError("after import, that name is not a function that a step can call")
    for parameter in operation.parameters:
        parameter.annotation = request.types.get(parameter.name, parameter.annotation)
    package = module.__name__.partition(".")[0]
    return Target(owner, operation, _inheriting(owner, operation, package), bool(inner))


def _inheriting(owner: type | None, operation: Operation, package: str) -> list[type]:
    family = reach.family(owner, package) if owner else []
    name, member = operation.name, operation.member
    inheriting = [each for each in family if reach.members(each, name)[0] is member]
    public = [each for each in inheriting if operations.is_public(each.__name__)]
    return sorted(public or inheriting, key=inspect.isabstract)[:4]


def direct_subjects(explorer: Explorer, target: Target) -> list[Subject]:
    """Objects from elsewhere get a subject of their own if they take other arguments."""
    operation = explorer.prepared(target.operation, target.owner)
    made = _constructed(explorer, target, operation)
    made = [each for each in made if each.domain.works] or made
    found = _found(explorer, target, operation, bool(made and made[0].domain.works))
    if target.owner:
        made[:1] = [_busiest(explorer, each) for each in made[:1]]
        found = found and _busiest(explorer, found)
    if not made or (found and found.domain.works and not made[0].domain.works):
        return [found] if found else []
    apart = []
    if found and _fits(explorer, operation, found.receivers[0], made[0].domain.base):
        made.insert(1, found)
    elif found and found.domain.works:
        apart.append(found)
    share = RECEIVERS // len(made)
    firsts = [each.receivers[0] for each in made]
    receivers = distinct(firsts + [text for each in made for text in each.receivers[:share]])
    receivers[1:1] = _of_subclasses(explorer, target, receivers[0])
    return [*apart, Subject(operation, receivers, made[0].domain)]


def _busiest(explorer: Explorer, subject: Subject) -> Subject:
    """Starts from a call that runs much of the code: a special case may never touch the cache."""
    operation, receivers, domain, _ = subject
    rows = domain.neighbours()[:24]
    if len(rows) < 2 or not domain.works:
        return subject
    calls = [operation.text(receivers[0], row) for row in rows]
    making, *reached = explorer.lab.lines_reached([receivers[0], *calls]) or [set()]
    counts = [len(lines - making) for lines in reached]
    best = max(range(len(counts)), key=counts.__getitem__, default=0)
    is_busier = counts and counts[best] > 2 * counts[0]
    return subject._replace(domain=domain.around(rows[best])) if is_busier else subject


def _constructed(explorer: Explorer, target: Target, operation: Operation) -> list[Subject]:
    on_class = operations.needs_no_object(operation)
    named = [(explorer.values.name_of(owner), owner) for owner in target.classes]
    ready = [name for name, _ in named if name and on_class] if target.owner else [""]
    made: list[Subject] = []
    for name, owner in named:
        if name and issubclass(owner, Enum):
            ready += [f"{name}.{member}" for member in owner.__members__][:RECEIVERS]
        elif name and not on_class and (maker := operations.constructor(name, owner)):
            made += filter(None, [_made_by(explorer, explorer.prepared(maker), operation)])
    if ready and (domain := explorer.domain(operation, ready[0])):
        made.append(Subject(operation, ready, domain))
    return made


def _made_by(explorer: Explorer, maker: Operation, operation: Operation) -> Subject | None:
    """A constructor stores anything, so its arguments are judged by the call that follows."""
    split = len(maker.parameters)

    def text(arguments: Arguments) -> str:
        return operation.text(maker.text("", arguments[:split]), arguments[split:])

    both = (maker, operation)
    slots = [slot for each in both for slot in explorer.slots(each, explorer.values)]
    used = [explorer.examples.rows(each)[:6] or [(None,) * len(each.parameters)] for each in both]
    rows = [first + second for first, second in product(*used) if any(first + second)]
    joint = domains.explore(explorer.lab, slots, text, rows)
    if joint is None:
        return None
    own = joint.part(slice(split)) if joint.works else explorer.domain(maker, "")
    if own is None or not own.works:
        return None
    rest = joint.part(slice(split, None))
    built = _varied(explorer, maker, own, operation, rest.neighbours()[:3])
    return Subject(operation, built, rest) if built else None


def _varied(
    explorer: Explorer,
    maker: Operation,
    domain: Domain,
    operation: Operation,
    rows: list[Arguments],
) -> list[str]:
    """Constructions that succeed: first one for each parameter, then those that behave anew."""
    chance = random.Random(0)
    near = domain.neighbours()
    mixed = [domain.pick(chance) for _ in range(RECEIVERS)]
    texts = distinct(maker.text("", row) for row in near[:300] + mixed)
    steps = [step for text in texts for step in (text, *(operation.text(text, r) for r in rows))]
    outcomes = explorer.lab.run(steps).outcomes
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


def _found(
    explorer: Explorer, target: Target, operation: Operation, can_construct: bool
) -> Subject | None:
    """With objects that the package's examples make, its factories return, or the module holds."""
    owner = target.owner
    if owner is None or operations.needs_no_object(operation) or issubclass(owner, Enum):
        return None
    factories = list(islice(_factories(explorer, target), FACTORIES))
    makers = [*(each.__name__ for each in target.classes), *(each.name for _, each in factories)]
    texts = explorer.examples.instances(owner, makers, operation.name)
    texts += [other for text in texts[:3] for other in explorer.examples.with_other_strings(text)]
    if not can_construct or _takes_anything(owner):
        for receiver, factory in factories:
            values = explorer.values.drawing_on(explorer.nearest(factory))
            domain = explorer.domain(factory, receiver, values)
            texts += (
                [factory.text(receiver, row) for row in domain.neighbours()[:8]] if domain else []
            )
    if not can_construct and not texts:
        texts = [name for name, _ in operations.public_instances(explorer.module, explorer.package)]

    def keys_if_fit(value: object) -> list[object] | None:
        inherits = reach.members(type(value), operation.name)[:1] == [operation.member]
        return [*reach.held_keys(value)] if inherits else None

    held = explorer.lab.describe(distinct(texts), keys_if_fit)
    # An empty table has little to show.
    fit = sorted((text for text in held if held[text] is not None), key=lambda text: not held[text])
    receivers = fit[:FOUND_RECEIVERS]
    best = None
    for receiver in receivers[:3]:
        domain = explorer.domain(operation, receiver, explorer.with_constants(held[receiver] or []))
        if domain and (domain.works or not best):
            best = Subject(operation, distinct([receiver, *receivers]), domain)
            if domain.works:
                break
    return best


def _factories(explorer: Explorer, target: Target) -> Iterator[tuple[str, Operation]]:
    """Public operations that seem to make the target's objects, with what they are called on."""
    names = {each.__name__ for each in target.classes}

    def seems_to_make(operation: Operation, also: set[str]) -> bool:
        if operation.function is None or operation.member is target.operation.member:
            return False
        code = operation.function.__code__
        returned = str(operation.function.__annotations__.get("return", ""))
        mentioned = {*code.co_names, *code.co_varnames[:1], *returned.replace("'", ".").split(".")}
        return bool(mentioned & (names | also))

    variables = vars(explorer.module)
    for function in operations.public_functions(variables, explorer.package):
        if seems_to_make(function, set()):
            yield "", function
    for owner in target.classes[:1]:
        for method in filter(operations.needs_no_object, operations.public_methods(owner)):
            if seems_to_make(method, {"cls"}) and (name := explorer.values.name_of(owner)):
                yield name, method
    for name, other in list(variables.items()):
        if isinstance(other, type) and reach.in_package(other, explorer.package):
            if operations.is_public(name) and not issubclass(other, tuple(target.classes)):
                methods = operations.public_methods(other)
                for method in (each for each in methods if seems_to_make(each, set())):
                    yield from ((text, method) for text in explorer.values.instances(other)[:1])


def _takes_anything(owner: type) -> bool:
    maker = operations.constructor("", owner)
    return not maker or any(p.required and p.annotation is UNANNOTATED for p in maker.parameters)


def _fits(explorer: Explorer, operation: Operation, receiver: str, arguments: Arguments) -> bool:
    return bool(explorer.lab.describe([operation.text(receiver, arguments)], id))


def _of_subclasses(explorer: Explorer, target: Target, receiver: str) -> list[str]:
    """A client's subclasses matter if the target keeps state on the class that it is called on."""
    code = reach.reach([target.operation.member], target.classes, explorer.package, 6)
    sees_class = isinstance(target.operation.member, classmethod)
    sees_class |= bool(code.names & {"__class__", "type"} and (code.stored or code.tables))
    name, bracket, arguments = receiver.partition("(")
    owners = [each for each in target.classes if explorer.values.name_of(each) == name]
    if not sees_class or not owners:
        return []
    children = explorer.values.stock.subclasses(name, owners[0], code.names - code.stored)
    return list(explorer.lab.describe([each + bracket + arguments for each in children], id))
