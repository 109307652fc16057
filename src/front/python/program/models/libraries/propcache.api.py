"""Properties that keep their value in the instance's `__dict__`, or in its `_cache`."""

from functools import cached_property


class under_cached_property:
    def __init__(self, wrapped):
        self.wrapped = wrapped
        self.name = wrapped.__name__

    def __get__(self, instance, owner=None):
        if instance is None:
            return self
        if self.name not in instance._cache:
            instance._cache[self.name] = self.wrapped(instance)
        return instance._cache[self.name]

    def __set__(self, instance, value):
        raise AttributeError
