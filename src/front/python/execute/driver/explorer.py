"""Finds out by trial what an operation can be given."""

from __future__ import annotations

import dataclasses
import inspect
from functools import partial
from types import ModuleType

from . import domains, operations, reach
from .domains import Domain, Slot
from .examples import Examples
from .lab import Lab
from .operations import Operation, Parameter
from .prelude import NAME
from .request import Request
from .values import UNANNOTATED, Values

# What these few functions mention says what kind of value an operation takes.
NEAREST_FUNCTIONS = 4
KEYWORDS = 4


class Explorer:
    def __init__(self, lab: Lab, module: ModuleType, request: Request, code: reach.Reach) -> None:
        self.lab = lab
        self.module = module
        self.request = request
        self.code = code
        self.package = module.__name__.partition(".")[0]
        self.examples = Examples(lab, self.package, request.function)
        self.values = Values(code, lab, self.package, self.examples)
        # Whether some argument's type is our guess.
        self.guesses = False

    def domain(
        self, operation: Operation, receiver: str, values: Values | None = None
    ) -> Domain | None:
        slots = self.slots(operation, values or self.values)
        text = partial(operation.text, receiver)
        return domains.explore(self.lab, slots, text, self.examples.rows(operation))

    def slots(self, operation: Operation, values: Values) -> list[Slot]:
        self.guesses |= any(each.annotation is UNANNOTATED for each in operation.parameters)
        names = self.nearest(operation).names
        rows, slots = self.examples.rows(operation), []
        for index, parameter in enumerate(operation.parameters):
            used = self.examples.evaluated(filter(None, (row[index] for row in rows)))
            families = values.families(parameter, operation.namespace, names, used)
            spare = partial(values.spare_families, parameter, operation.namespace, names)
            slots.append(Slot(parameter.required, families, spare))
        return slots

    def nearest(self, operation: Operation) -> reach.Reach:
        owners = [operation.member] if isinstance(operation.member, type) else []
        return reach.reach([operation.function], owners, self.package, NEAREST_FUNCTIONS)

    def with_constants(self, entries: list[object]) -> Values:
        code = dataclasses.replace(self.code, entries=[*entries, *self.code.entries])
        return self.values.drawing_on(code)

    def prepared(self, operation: Operation, owner: type | None = None) -> Operation:
        """With real names for `**keywords`, and each call run to its end if it is a coroutine."""
        if any(each.is_invented for each in operation.parameters):
            operation = dataclasses.replace(operation, parameters=self._keywords(operation, owner))
        if any(map(inspect.iscoroutinefunction, (operation.function, operation.member))):
            if operation.form is not operations.Form.SET:
                return dataclasses.replace(operation, runner=self.runner())
        return operation

    def _keywords(self, operation: Operation, owner: type | None) -> list[Parameter]:
        """Those of the examples, and for a method such as `replace`, those of the constructor."""
        maker = owner and operations.constructor("", owner)
        found = {each.name: each for each in maker.parameters if each.by_keyword} if maker else {}
        for name in self.examples.keywords(operation):
            found.setdefault(
                name, Parameter(name, UNANNOTATED, operations.EMPTY, False, False, True)
            )
        own = {each.name for each in operation.parameters}
        more = [each for each in found.values() if each.name not in own][:KEYWORDS]
        as_keyword = partial(dataclasses.replace, required=False, by_position=False)
        return [*operation.parameters, *map(as_keyword, more)]

    def runner(self) -> str:
        """One loop serves a whole history, since a cache may keep futures that belong to it."""
        asyncio = self.lab.prelude.module("asyncio")
        made = f"{NAME} = {asyncio}.new_event_loop(); {asyncio}.set_event_loop({NAME})"
        return f"{self.lab.prelude.define('loop', made)}.{operations.RUN_COROUTINE}"
