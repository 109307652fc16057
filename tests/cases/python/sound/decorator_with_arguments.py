from collections import OrderedDict
from functools import wraps


def bounded(size):
    def decorate(f):
        seen = OrderedDict()

        @wraps(f)
        def wrapper(*args):
            if args in seen:
                seen.move_to_end(args)
                return seen[args]
            value = seen[args] = f(*args)
            if len(seen) > size:
                seen.popitem(last=False)
            return value

        return wrapper

    return decorate


@bounded(4)
def shout(text: str) -> str:  # expect: pure
    return text.upper() + "!"
