# flags: --all
class Unit:
    factor = 1
    _label = None

    @classmethod
    def f(cls) -> str:  # expect: not-proved
        if cls._label is None:
            cls._label = str(cls.factor)
        return cls._label


class Kilo(Unit):
    factor = 1000
