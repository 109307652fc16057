# Like class_table_through_type.py, but the writer stores the right value.
# flags: --all
class Unit:
    _seen = {}

    def f(self, n: int) -> int:  # expect: proved
        return self._seen.setdefault(n, n + 1)

    def preload(this, n: int):
        type(this)._seen[n] = n + 1
