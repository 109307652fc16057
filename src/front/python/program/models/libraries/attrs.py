"""Classes of attrs with annotated fields, as dataclasses."""

import dataclasses as _dataclasses

from _caching import first as _first
from _caching import refusal as _refusal
from _caching import unmodelled as _unmodelled
from obspure import call_later as _call_later


class _Hook:
    """A class with a `default` or `validator` method is made in a way that is not modelled."""

    def __init__(self, function):
        _call_later(function)

    def __set_name__(self, owner, name):
        owner._has_hook = lambda self: _unmodelled()


def define(maybe_cls=None, *, slots=True, kw_only=False, frozen=False, eq=True, **others):
    refuse = _refusal(_first(others))

    def decorate(cls):
        def __post_init__(self):
            refuse()
            if hasattr(self, "_has_hook"):
                self._has_hook()
            if hasattr(self, "__attrs_pre_init__"):
                self.__attrs_pre_init__()
            if hasattr(self, "__attrs_post_init__"):
                self.__attrs_post_init__()

        cls.__post_init__ = __post_init__
        return _dataclasses.dataclass(cls, frozen=frozen, eq=eq, kw_only=kw_only)

    if maybe_cls is None:
        return decorate
    return decorate(maybe_cls)


mutable = define


def frozen(maybe_cls=None, **options):
    return define(maybe_cls, frozen=True, **options)


def Factory(factory, takes_self=None):
    return _dataclasses.field(default_factory=factory if takes_self is None else _unmodelled)


def _field(default, init, repr, factory=None):
    if factory is None:
        return _dataclasses.field(default=default, init=init, repr=repr)
    return _dataclasses.field(default_factory=factory, init=init, repr=repr)


def _factory(factory, refused=None):
    return factory if refused is None else _unmodelled


def field(*, default=_dataclasses.MISSING, factory=None, init=True, repr=True, **others):
    made = _field(default, init, repr, _factory(factory, _first(others)))
    _add_hooks(made)
    return made


def _add_hooks(made):
    # A real `Field` has no `__dict__`.
    if hasattr(made, "__dict__"):
        made.default = made.validator = _Hook


def evolve(inst, /, **changes):
    return _dataclasses.replace(inst, **changes)
