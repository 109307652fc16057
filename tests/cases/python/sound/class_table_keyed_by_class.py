class Unit:
    factor = 1
    _seen = {}

    @classmethod
    def convert(cls, n: int) -> int:  # expect: pure
        if (cls, n) not in cls._seen:
            cls._seen[cls, n] = n * cls.factor
        return cls._seen[cls, n]


class Kilo(Unit):
    factor = 1000
