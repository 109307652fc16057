# flags: --execute --timeout 10 --function double
_seen = {}


def double(n: int) -> int:  # expect: impure
    if n not in _seen:
        _seen[n] = 2 * n
        if len(_seen) > 500:
            _seen.clear()
    return _seen[n]
