# flags: --all
_seen = {}


def f(n: int, options: dict[str, int] | None = None) -> int:  # expect: not-proved
    options = dict(options or {})
    options["n"] = n
    return _seen.setdefault(n, sum(options.values()))
