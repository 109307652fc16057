# flags: --all
from functools import cache


class _Rate:
    value = 1

    def __call__(self, value: int):
        self.value = value


rate = _Rate()


@cache
def f(n: int) -> int:  # expect: not-proved
    return n * rate.value
