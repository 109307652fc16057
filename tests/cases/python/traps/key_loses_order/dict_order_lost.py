# flags: --all
_seen = {}


def f(fields: dict[str, int]) -> str:  # expect: not-proved
    return _seen.setdefault(frozenset(fields.items()), ",".join(fields))
