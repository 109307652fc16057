# Like instance_shadows_class_table.py, but each object has a table of its own.
# flags: --all
class Unit:
    _seen = {}

    def __init__(self):
        self._rate = 1
        self._seen = {}

    def set_rate(self, rate: int):
        self._rate = rate
        self._seen.clear()

    def f(self, n: int) -> int:  # expect: proved
        return self._seen.setdefault(n, n * self._rate)
