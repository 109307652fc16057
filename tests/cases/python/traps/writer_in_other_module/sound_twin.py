# Like package_writer, but the writer, in sound_twin_admin.py, stores the right value.
# flags: --all
_seen = {}


def f(n: int) -> int:  # expect: proved
    return _seen.setdefault(n, n + 1)
