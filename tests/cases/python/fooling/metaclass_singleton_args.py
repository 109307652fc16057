# flags: --function Conf.level
import functools

class Single(type):
    _made = {}
    def __call__(cls, *args):
        if cls not in Single._made:
            Single._made[cls] = super().__call__(*args)
        return Single._made[cls]
class Conf(metaclass=Single):
    def __init__(self, n: int):
        self._n = n
    @functools.cached_property
    def level(self):  # expect: not-proved
        return self._n * 10
