from functools import lru_cache

_aliases = {}


def register(alias: str, name: str) -> None:
    _aliases[alias] = name
    resolve.cache_clear()


@lru_cache
def resolve(name: str) -> str:  # expect: pure-given
    return _aliases.get(name, name)
