# flags: --all --timeout 1
from functools import cache

_plugins = []


class Plugin:
    def __init_subclass__(cls):
        _plugins.append(cls.__name__)


@cache
def f(name: str) -> bool:  # expect: not-proved
    return name in _plugins
