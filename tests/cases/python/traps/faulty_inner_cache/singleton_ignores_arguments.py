# flags: --all
class _Unit:
    _only = None

    def __new__(cls, size):  # expect: suspect key-omits-argument
        if cls._only is None:
            cls._only = super().__new__(cls)
            cls._only.size = size
        return cls._only


_seen = {}


def f(n: int) -> int:  # expect: not-proved
    return _seen.setdefault(n, _Unit(n).size)
