# Like receiver_address_as_key.py, but the key is the object, which keeps it alive.
# flags: --all
_seen = {}


class Box:
    def __init__(self, side: int):
        self._side = side

    def f(self) -> int:  # expect: proved
        return _seen.setdefault(self, self._side)
