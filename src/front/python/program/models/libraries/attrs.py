"""Classes of attrs with annotated fields, as dataclasses."""

import dataclasses as _dataclasses

from _caching import first as _first
from _caching import unmodelled as _unmodelled


def _after_init(self):
    if hasattr(self, "__attrs_post_init__"):
        self.__attrs_post_init__()


def define(maybe_cls=None, *, slots=True, kw_only=False, frozen=False, eq=True, **others):
    refused = _first(others)

    def decorate(cls):
        def __post_init__(self):
            if refused is not None:
                self.__dict__["_unmodelled"] = _unmodelled()
            _after_init(self)

        cls.__post_init__ = __post_init__
        return _dataclasses.dataclass(cls, frozen=frozen, eq=eq, kw_only=kw_only)

    if maybe_cls is None:
        return decorate
    return decorate(maybe_cls)


mutable = define


def frozen(maybe_cls=None, **options):
    return define(maybe_cls, frozen=True, **options)


def Factory(factory, takes_self=None):
    return _dataclasses.field(default_factory=_unmodelled if takes_self else factory)


def field(
    *, default=_dataclasses.MISSING, factory=_dataclasses.MISSING, init=True, repr=True, **others
):
    refused = _first(others)
    if refused is not None:
        return _dataclasses.field(default_factory=lambda: _unmodelled() if refused else None)
    return _dataclasses.field(default=default, default_factory=factory, init=init, repr=repr)


def evolve(inst, /, **changes):
    return _dataclasses.replace(inst, **changes)
