# Classes that keep their instances.
class Unit:
    _known = {}

    def __new__(cls, name: str):  # expect: pure
        if name not in cls._known:
            self = super().__new__(cls)
            self._name = name
            cls._known[name] = self
        return cls._known[name]


class Size:
    _known = {}

    def __new__(cls, width: int, height: int):  # expect: suspect key-omits-argument
        if width not in cls._known:
            self = super().__new__(cls)
            self._area = width * height
            cls._known[width] = self
        return cls._known[width]


class _First(type):
    _made = {}

    def __call__(cls, *args):
        if cls not in cls._made:
            cls._made[cls] = super().__call__(*args)
        return cls._made[cls]


class _Port(metaclass=_First):
    def __init__(self, number: int):
        self.number = number


def port(number: int):  # expect: suspect key-omits-argument
    return _Port(number).number
