# flags: --function level
_floor = 0
_memo = {}


def configure(name: str, value: int) -> None:
    globals()[name] = value


def level(n: int) -> int:  # expect: unknown reflection
    global _floor
    _floor += 0
    return _memo.setdefault(n, n + _floor)
