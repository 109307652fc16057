# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: not-proved
    if n in _seen:
        return len(_seen[n])
    items = [n]
    _seen[n] = items
    size = len(items)
    items.append(0)
    return size
