# flags: --all
_seen = {}


def _next(box=[0]):
    box[0] += 1
    return box[0]


def f(n: int) -> int:  # expect: not-proved
    if n not in _seen:
        _seen[n] = _next()
    return _seen[n]
