# flags: --all
import random

_chance = random.Random(1)
_seen = {}


def f(n: int) -> float:  # expect: not-proved
    return _seen.setdefault(n, _chance.random())
