_seen = {}
_hits = 0


def initials(name: str) -> str:  # expect: pure
    global _hits
    if name in _seen:
        _hits += 1
        return _seen[name]
    if len(_seen) >= 100:
        _seen.clear()
    _seen[name] = result = "".join(part[0].upper() for part in name.split())
    return result
