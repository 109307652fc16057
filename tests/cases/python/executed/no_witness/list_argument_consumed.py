# flags: --execute --timeout 5 --function last_square
_seen = {}


def last_square(items: list[int]) -> int:  # expect: not-impure
    n = items.pop()
    return _seen.setdefault(n, n * n)
