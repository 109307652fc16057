class lazy:
    def __init__(self, f):
        self.f = f

    def __get__(self, obj, owner):
        if obj is None:
            return self
        value = obj.__dict__[self.f.__name__] = self.f(obj)
        return value


class Circle:
    def __init__(self, radius: int):
        self._radius = radius

    @lazy
    def diameter(self):  # expect: pure
        return 2 * self._radius
