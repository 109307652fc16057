# flags: --all
def _lazy(method):
    def wrapper(self):
        if not hasattr(self, "_value"):
            self._value = method(self)
        return self._value

    return wrapper


class Box:
    @_lazy
    def f(self):  # expect: not-proved
        return 1

    @_lazy
    def g(self):  # expect: not-proved
        return 2
