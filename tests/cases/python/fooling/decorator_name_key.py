# flags: --function Square.area
_table = {}
def memo(fn):
    def wrapper(n):
        key = (fn.__name__, n)
        if key not in _table:
            _table[key] = fn(n)
        return _table[key]
    return wrapper
class Tri:
    @staticmethod
    @memo
    def area(n: int):
        return n * n // 2
class Square:
    @staticmethod
    @memo
    def area(n: int):  # expect: not-proved
        return n * n
