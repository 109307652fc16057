# Each class has two instances that are equal, and that its cached method tells apart.
import functools


class OneField:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Either:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a or self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Shortcut:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        if self._a == 0:
            return True
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Crossed:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return (self._a, self._b) == (other._a, self._b)

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Rebound:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        other = self
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Walrus:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return (other := self) is self and self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Zeros:
    def __init__(self, a: float, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Truths:
    def __init__(self, a: int | bool, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


class Parent:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return self._label() + str(self._a)

    def _label(self):
        return "parent"


class Child(Parent):
    def _label(self):
        return "child"


class Itself:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return self is ORIGIN


ORIGIN = Itself(0, 0)


class Address:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return id(self)


class Patched:
    def __init__(self, a: int, b: int):
        self._a, self._b = a, b

    def __eq__(self, other):
        return self._a == other._a and self._b == other._b

    def __hash__(self):
        return 0

    @functools.lru_cache(None)
    def show(self):  # expect: not-proved
        return f"{self._a} {self._b}"


Patched.__eq__ = lambda self, other: True
