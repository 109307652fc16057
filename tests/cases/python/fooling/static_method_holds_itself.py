# To the summary, a wrapper made in a loop holds itself.
_memo = {}


def _base(a: int, b: int):
    if a not in _memo:
        _memo[a] = a + b
    return _memo[a]


_call = _base
for _ in range(2):
    _call = staticmethod(_call)


def total(a: int, b: int):  # expect: not-proved
    return _call(a, b)


# flags: --function total
