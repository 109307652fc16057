from functools import cached_property


class Ruler:
    def __init__(self):
        self._parts, self._marks, self._is_measured = [], [], False

    def add(self, part):
        self._parts.append(part)
        self._is_measured = False

    def _measure(self):
        if self._is_measured:
            return
        for part in self._parts:
            self._marks.append(part.length)
        self._is_measured = True

    def mark(self, index):  # expect: suspect stale-after-setter
        self._measure()
        return self._marks[index]


class Box:
    def __init__(self, side: int):
        self._side = side

    def resize(self, side: int):
        self._side = side
        self.__dict__.pop("area", None)

    @cached_property
    def area(self):  # expect: pure-given
        return self._side**2

    @cached_property
    def volume(self):  # expect: suspect stale-after-setter
        return self.area * self._side


class Basket:
    def __init__(self):
        self._prices, self._total = [], None

    def prices(self):
        return self._prices

    def total(self):  # expect: suspect shared-result
        if self._total is None:
            self._total = sum(self._prices)
        return self._total


class WipedRuler:
    def __init__(self):
        self._parts, self._marks, self._is_measured = [], [], False

    def add(self, part):
        self._marks.clear()
        self._is_measured = False
        self._parts.append(part)

    def _measure(self):
        if not self._is_measured:
            for part in self._parts:
                self._marks.append(part)
            self._is_measured = True

    def mark(self, index):  # expect: no-target
        self._measure()
        return self._marks[index]
