# Like list_default_is_no_memo.py, but the key holds the sum of the extras too.
# flags: --all
_seen = {}


def f(n: int, extras: list[int] = []) -> int:  # expect: proved
    return _seen.setdefault((n, sum(extras)), n + sum(extras))
