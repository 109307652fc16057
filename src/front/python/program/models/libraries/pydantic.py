"""Models of pydantic, as dataclasses whose arguments already have their annotated types."""

import copy as _copy
import dataclasses as _dataclasses

from _caching import unmodelled as _unmodelled
from obspure import call_later as _call_later

ConfigDict = dict


def Field(default=_dataclasses.MISSING, *, default_factory=None, **constraints):
    if default_factory is None:
        return _dataclasses.field(default=default)
    return _dataclasses.field(default_factory=default_factory)


PrivateAttr = Field


class BaseModel:
    def __init_subclass__(cls, **options):
        _dataclasses.dataclass(cls, kw_only=True)

    def __post_init__(self):
        self.model_post_init(None)

    def model_post_init(self, context):
        pass

    def model_copy(self, *, update=None, deep=False):
        """The copy has all of `__dict__`, with the values of cached properties."""
        other = _copy.deepcopy(self) if deep else _copy.copy(self)
        if update is not None:
            other.__dict__.update(update)
        return other

    def model_dump(self, **options):
        return _unmodelled()

    model_dump_json = dict = json = copy = model_dump

    @classmethod
    def model_validate(cls, *args, **options):
        return _unmodelled()

    model_validate_json = model_construct = model_json_schema = model_validate


class _Validator:
    """A class that has one is made in a way that is not modelled."""

    def __init__(self, function):
        _call_later(function)

    def __set_name__(self, owner, name):
        def __post_init__(self):
            self.__dict__["_unmodelled"] = _unmodelled()

        owner.__post_init__ = __post_init__


def field_validator(*fields, **options):
    return _Validator


model_validator = field_validator


def computed_field(func=None, /, **options):
    if func is None:
        return lambda func: computed_field(func)
    return property(func) if callable(func) else func
