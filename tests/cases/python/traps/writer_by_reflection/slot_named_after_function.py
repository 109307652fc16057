# flags: --all
def _lazy(method):
    name = "_" + method.__name__

    def wrapper(self):
        if getattr(self, name, None) is None:
            setattr(self, name, method(self))
        return getattr(self, name)

    return wrapper


class Box:
    def __init__(self):
        self._f = None

    @_lazy
    def f(self):  # expect: not-proved
        return 1

    def reset(self, value: int):
        self._f = value
