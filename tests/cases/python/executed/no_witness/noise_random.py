# flags: --execute --timeout 5 --function coin
import random

_seen = {}


def coin(name: str) -> bool:  # expect: not-impure
    return _seen.setdefault(name, random.random() < 0.5)
