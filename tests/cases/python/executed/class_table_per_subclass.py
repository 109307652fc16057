# flags: --execute --timeout 10 --function Unit.convert
class Unit:
    factor = 1
    _seen = {}

    @classmethod
    def convert(cls, n: int) -> int:  # expect: impure key-omits-argument
        if n not in cls._seen:
            cls._seen[n] = n * cls.factor
        return cls._seen[n]


class Kilo(Unit):
    factor = 1000
