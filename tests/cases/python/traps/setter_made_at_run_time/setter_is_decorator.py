# flags: --all
from functools import cache

_handlers = {}


def register(name: str):
    def decorate(function):
        _handlers[name] = function
        return function

    return decorate


@cache
def f(name: str) -> bool:  # expect: not-proved
    return name in _handlers
