# Writer imports module that uses object.
# flags: --function Box.f
# histories, after `o=BOX` and ending in `o.f(1)`: `o.set(5)` and `o.set(5); o.set(5)`
class Box:
    def __init__(self):
        self._rate = 2
        self._memo = None
    def _k(self):
        return 2
    def f(self, x: int) -> int:  # expect: not-proved
        if self._memo is None:
            self._memo = self._rate * self._k()
        return self._memo

    def set(self, v: int):
        self._memo = None
        import writer_imports_module_that_uses_object.a
        self._rate = v
BOX = Box()
