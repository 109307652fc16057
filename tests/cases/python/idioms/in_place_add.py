# flags: --function path
_roots = {}


def path(n: int) -> int:  # expect: suspect
    steps = _roots.setdefault(n, [0])
    steps += [n]
    return len(steps)
