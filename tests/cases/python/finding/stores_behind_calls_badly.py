from contextvars import ContextVar

import remote

_table = ContextVar("table", default=None)
_server = remote.Server()


def table_in_a_context(a: int, b: int):  # expect: suspect key-omits-argument
    table = _table.get()
    if table is None:
        table = {}
        _table.set(table)
    if a not in table:
        table[a] = a - b
    return table[a]


def on_a_server(a: int, b: int):  # expect: unknown unsupported
    value = _server.get(a)
    if value is None:
        value = a - b
        _server.set(a, value)
    return value
