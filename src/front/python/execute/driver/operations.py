"""The public ways to use a module or a class, and how each is written in Python."""

from __future__ import annotations

import ast
import functools
import inspect
import keyword
import sys
import textwrap
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from types import FunctionType, ModuleType
from typing import Any, Optional

from . import reach

# The source text of each argument, or None for one that is left out.
Arguments = tuple[Optional[str], ...]

EMPTY = inspect.Parameter.empty
RUN_COROUTINE = "run_until_complete"
READS = {"__str__": "str", "__repr__": "repr", "__hash__": "hash", "__len__": "len"}
OPERATORS = (
    "add and call contains copy delitem eq getitem iadd imul invert ior isub iter mul neg or "
    "setitem sub truediv"
)
PUBLIC_SPECIAL_METHODS = {*READS, *(f"__{name}__" for name in OPERATORS.split())}


class Form(Enum):
    CALL = auto()
    GET = auto()
    SET = auto()


class Style(Enum):
    USUAL = auto()  # keywords for what is optional
    POSITIONS = auto()
    KEYWORDS = auto()
    KEYWORDS_REVERSED = auto()


@dataclass
class Parameter:
    name: str
    annotation: object
    default: object
    required: bool
    by_position: bool
    by_keyword: bool
    # A made-up name for `**keywords`.
    is_invented: bool = False


@dataclass
class Operation:
    name: str
    form: Form
    # As it is stored, and the function that was written, inside any decorators.
    member: object
    function: FunctionType | None
    parameters: list[Parameter]
    # Where its annotations are looked up.
    namespace: dict[str, Any]
    # What runs its result to the end, if that is a coroutine.
    runner: str = ""

    def text(self, receiver: str, arguments: Arguments, style: Style = Style.USUAL) -> str:
        use = self._use(receiver, arguments, style)
        return f"{self.runner}({use})" if self.runner else use

    def _use(self, receiver: str, arguments: Arguments, style: Style) -> str:
        path = f"{receiver}.{self.name}" if receiver else self.name
        if self.form is Form.GET:
            return path
        if self.form is Form.SET:
            return f"{path} = {arguments[0]}"
        if self.name in READS:
            return f"{READS[self.name]}({receiver})"
        if self.name == "__getitem__" and len(arguments) == 1:
            return f"{receiver}[{arguments[0]}]"
        if self.name == "__setitem__" and len(arguments) == 2:
            return f"{receiver}[{arguments[0]}] = {arguments[1]}"
        if self.name == "__delitem__" and len(arguments) == 1:
            return f"del {receiver}[{arguments[0]}]"
        return f"{receiver if self.name == '__call__' else path}({self._list(arguments, style)})"

    def _list(self, arguments: Arguments, style: Style) -> str:
        positional: list[str] = []
        keywords = []
        for index, (parameter, argument) in enumerate(zip(self.parameters, arguments)):
            if argument is None:
                continue
            prefers_position = style is Style.POSITIONS or (
                style is Style.USUAL and parameter.required
            )
            no_gap = parameter.by_position and len(positional) == index
            if no_gap and (prefers_position or not parameter.by_keyword):
                positional.append(argument)
            elif parameter.by_keyword:
                keywords.append(f"{parameter.name}={argument}")
        return ", ".join(positional + keywords[:: -1 if style is Style.KEYWORDS_REVERSED else 1])


def operation(name: str, member: object, on_class: bool) -> Operation | None:
    """None for a member that is data."""
    if isinstance(member, type):
        return constructor(name, member)
    is_descriptor = on_class and hasattr(type(member), "__get__")
    function = _written_function(member, name)
    if function is None or not (callable(member) or is_descriptor):
        return None
    bound = on_class and not isinstance(member, staticmethod)
    if not on_class and not isinstance(member, FunctionType):
        bound = inspect.ismethod(member) or function.__name__ == "__call__"
    parameters = _parameters(inspect.signature(function, follow_wrapped=False), skip=bound)
    if isinstance(member, FunctionType) and member is not function:
        _retype_as_wrapper_does(parameters, member)
    inner = member.__func__ if isinstance(member, (classmethod, staticmethod)) else member
    form = Form.CALL if callable(inner) or parameters else Form.GET
    return Operation(name, form, member, function, parameters, function.__globals__)


def _retype_as_wrapper_does(parameters: list[Parameter], wrapper: FunctionType) -> None:
    """A wrapper may convert its arguments. Its own annotations survive only in its source."""
    if wrapper.__code__.co_flags & inspect.CO_VARARGS:
        return
    try:
        written = ast.parse(textwrap.dedent(inspect.getsource(wrapper.__code__))).body[0]
    except (OSError, SyntaxError):
        return
    if isinstance(written, (ast.FunctionDef, ast.AsyncFunctionDef)):
        for parameter, own in zip(parameters[::-1], written.args.args[::-1]):
            if own.annotation:
                parameter.annotation = ast.unparse(own.annotation)


def constructor(name: str, owner: type) -> Operation | None:
    makers = [*reach.members(owner, "__init__"), *reach.members(owner, "__new__")]
    function = next(filter(None, (_written_function(maker, "__init__") for maker in makers)), None)
    if inspect.isabstract(owner) or getattr(owner, "_is_protocol", False):
        return None
    parameters = _parameters(inspect.signature(function), skip=True) if function else []
    namespace = vars(sys.modules.get(owner.__module__, sys))
    if function:
        namespace = {**namespace, **function.__globals__}
    return Operation(name, Form.CALL, owner, function, parameters, namespace)


def public_methods(owner: type) -> Iterator[Operation]:
    names = {name: None for base in owner.__mro__ for name in vars(base)}
    for name in names:
        member = reach.members(owner, name)[0]
        if isinstance(member, type) or not (is_public(name) or name in PUBLIC_SPECIAL_METHODS):
            continue
        if found := operation(name, member, on_class=True):
            yield found
        if isinstance(member, property) and (setter := operation(name, member.fset, True)):
            setter.form = Form.SET
            yield setter


def public_functions(variables: dict[str, Any], package: str) -> Iterator[Operation]:
    for name, member in variables.items():
        if is_public(name) and callable(member) and not isinstance(member, type):
            found = operation(name, member, on_class=False)
            if found and reach.in_package(found.function, package):
                yield found


def public_instances(module: ModuleType, package: str) -> Iterator[tuple[str, object]]:
    for name, value in vars(module).items():
        if is_public(name) and not isinstance(value, type):
            if reach.in_package(type(value), package):
                yield name, value


def needs_no_object(operation: Operation) -> bool:
    return isinstance(operation.member, (classmethod, staticmethod))


def is_public(name: str) -> bool:
    return name.isidentifier() and not name.startswith("_") and not keyword.iskeyword(name)


def _written_function(member: object, name: str) -> FunctionType | None:
    """Looks through decorators, also those that do not set `__wrapped__`."""
    if isinstance(member, functools.partial):
        return None
    functions: list[FunctionType] = []
    level: Sequence[object] = [member]
    for _ in range(6):
        functions += [item for item in level if isinstance(item, FunctionType)]
        inner = [part for item in level if item is not None for part in reach.parts(item)]
        level = [part for part in inner if callable(part) and not isinstance(part, type)][:20]
    # `wraps` renames a function but not its code.
    named = [function for function in functions if function.__code__.co_name == name]
    if named:
        return named[0]
    if wrapped := [function for function in functions if not _only_forwards(function)]:
        return wrapped[0]
    call = reach.members(type(member), "__call__")
    return next((item for item in [*functions, *call] if isinstance(item, FunctionType)), None)


def _only_forwards(function: FunctionType) -> bool:
    variadic = function.__code__.co_flags & inspect.CO_VARARGS
    return hasattr(function, "__wrapped__") or bool(variadic and function.__closure__)


def _parameters(signature: inspect.Signature, skip: bool) -> list[Parameter]:
    found = []
    declared: Sequence[inspect.Parameter] = list(signature.parameters.values())
    if skip and declared and declared[0].kind is not declared[0].VAR_POSITIONAL:
        declared = declared[1:]
    for each in declared:
        if each.kind is each.VAR_POSITIONAL:
            for index in range(3):
                found.append(
                    Parameter(each.name, each.annotation, each.empty, not index, True, False)
                )
        elif each.kind is each.VAR_KEYWORD:
            for name in sorted({"a", "b"} - set(signature.parameters)):
                found.append(Parameter(name, each.annotation, each.empty, False, False, True, True))
        else:
            by_position = each.kind is not each.KEYWORD_ONLY
            by_keyword = each.kind is not each.POSITIONAL_ONLY
            required = each.default is each.empty
            found.append(
                Parameter(
                    each.name, each.annotation, each.default, required, by_position, by_keyword
                )
            )
    return found


def is_memo(parameter: Parameter) -> bool:
    """Whether the parameter is the function's own business, so that clients leave it out."""
    if parameter.required or parameter.default is inspect.Parameter.empty:
        return False
    holds_state = isinstance(parameter.default, (dict, list, set, bytearray, deque))
    unannotated = parameter.annotation is inspect.Parameter.empty
    return (
        holds_state
        or parameter.name.startswith("_")
        or parameter.name in ("cache", "memo")
        or (unannotated and callable(parameter.default))
    )
