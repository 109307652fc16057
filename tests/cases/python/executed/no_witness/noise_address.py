# flags: --execute --timeout 5 --function token
_seen = {}


def token(n: int) -> int:  # expect: not-impure
    return id(_seen.setdefault(n, [n]))
