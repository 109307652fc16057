# Coroutines, weak keys, markers for "absent", and arrays.
import asyncio
import functools
import weakref

import numpy

_ABSENT = object()
_lock = asyncio.Lock()
_labels, _greetings = {}, {}
_initials = weakref.WeakKeyDictionary()


async def label(n: int):  # expect: pure
    async with _lock:
        found = _labels.get(n, _ABSENT)
        if found is _ABSENT:
            await asyncio.sleep(0)
            found = _labels[n] = str(n)
        return f"#{found}"


async def greeting(name: str, loud: bool):  # expect: suspect key-omits-argument
    if name not in _greetings:
        _greetings[name] = name.upper() if loud else name
    return _greetings[name]


class Author:
    def __init__(self, name: str):
        self._name = name

    def rename(self, name: str):
        self._name = name


def initial(author: Author):  # expect: suspect stale-after-setter
    if author not in _initials:
        _initials[author] = author._name[:1]
    return _initials[author]


@functools.cache
def _grid(n: int):
    return numpy.zeros((n, n))


def first_row(n: int):  # expect: suspect shared-result
    return _grid(n)[0]
