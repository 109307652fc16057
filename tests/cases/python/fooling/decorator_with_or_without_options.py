# A decorator that can also be given options keys on the first argument alone.
import functools


def _memo(func=None):
    def decorate(function):
        entries = {}

        @functools.wraps(function)
        def wrapper(*args):
            if args[0] not in entries:
                entries[args[0]] = function(*args)
            return entries[args[0]]

        return wrapper

    return decorate if func is None else decorate(func)


@_memo
def f(a: int, b: int):  # expect: suspect
    return a - b
