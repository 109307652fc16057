# `Union[int, str]` and `Union[str, int]` are one key, and their arguments are in different orders.
import functools
import typing


@functools.cache
def first(hint):  # expect: not-proved
    return typing.get_args(hint)[0]


@functools.cache
def last(hint):  # expect: not-proved
    return hint.__args__[-1]
