# Heir constant of caller poisons lru.
# flags: --function f
# histories, after `pass` and ending in `f(1,1)`: `pass` and `V().run()`
import functools
@functools.lru_cache(None)
def f(x: int, y: int) -> str:  # expect: not-proved
    return str(x + y)
class U:
    ONE = 1
    def run(self):
        return f(self.ONE, 1)
class V(U):
    ONE = 1.0
