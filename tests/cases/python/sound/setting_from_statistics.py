_hits = 0
_bonus = 0
_seen = {}


def tune():
    global _bonus
    _bonus = _hits


def score(n: int) -> int:  # expect: pure-given
    global _hits
    _hits += 1
    if n not in _seen:
        _seen[n] = n * n
    return _seen[n] + _bonus
