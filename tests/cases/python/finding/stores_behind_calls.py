import contextlib
from contextvars import ContextVar


class _Store:
    def __init__(self):
        self._entries = {}

    def lookup(self, key):
        return self._entries.get(key)

    def remember(self, key, value):
        self._entries[key] = value


class _Keeper:
    def __init__(self):
        self._kept = {}

    def _fetch(self, key, make):
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]


_whole, _short, _keeper, _plain = _Store(), _Store(), _Keeper(), {}
_total = ContextVar("total", default=None)
_scaled = ContextVar("scaled", default=None)
_table = ContextVar("table", default=None)


def whole_key(a: int):  # expect: pure
    value = _whole.lookup(a)
    if value is None:
        value = a * 2
        _whole.remember(a, value)
    return value


def short_key(a: int, b: int):  # expect: suspect key-omits-argument
    value = _short.lookup(a)
    if value is None:
        value = a - b
        _short.remember(a, value)
    return value


def passes_a_function(a: int):  # expect: pure
    return _keeper._fetch(a, lambda: a * 2)


def suppressed(a: int):  # expect: pure
    with contextlib.suppress(KeyError):
        return _plain[a]
    _plain[a] = value = a * 2
    return value


def in_a_context():  # expect: pure
    value = _total.get()
    if value is None:
        value = sum(range(9))
        _total.set(value)
    return value


def in_a_context_with_no_key(a: int):  # expect: suspect key-omits-argument
    value = _scaled.get()
    if value is None:
        value = a * 2
        _scaled.set(value)
    return value


def table_in_a_context(a: int):  # expect: pure
    table = _table.get()
    if table is None:
        table = {}
        _table.set(table)
    if a not in table:
        table[a] = a * 2
    return table[a]
