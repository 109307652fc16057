from functools import lru_cache

_by_hash = {}
_by_value = {}


def spell(*numbers):  # expect: suspect key-loses-information
    key = hash(numbers)
    if key not in _by_hash:
        _by_hash[key] = repr(numbers)
    return _by_hash[key]


def spell_by_value(number: int):  # expect: pure
    key = (hash(number), number)
    if key not in _by_value:
        _by_value[key] = repr(number)
    return _by_value[key]


class Digest:
    def __init__(self, items):
        self.items = items
        self.code = hash(tuple(items))

    def __hash__(self):
        return self.code

    def __eq__(self, other):
        return isinstance(other, Digest) and self.code == other.code


class Exact:
    def __init__(self, items):
        self.items = tuple(items)
        self.code = hash(self.items)

    def __hash__(self):
        return self.code

    def __eq__(self, other):
        return self.code == other.code and self.items == other.items


@lru_cache
def _total(box):
    return sum(box.items)


def total(items):  # expect: suspect key-loses-information
    return _total(Digest(items))


@lru_cache
def _exact_total(box):
    return sum(box.items)


def exact_total(items):  # expect: pure
    return _exact_total(Exact(items))
