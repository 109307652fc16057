# flags: --function Conf.level
import functools

def singleton(cls):
    made = {}
    def get(*args):
        if cls not in made:
            made[cls] = cls(*args)
        return made[cls]
    return get
@singleton
class Conf:
    def __init__(self, n: int):
        self._n = n
    @functools.cached_property
    def level(self):  # expect: not-proved
        return self._n * 10
