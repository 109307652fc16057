# Like setting_list_handed_out.py, but the client is given a copy.
# flags: --all
class Series:
    def __init__(self):
        self._values, self._sum = [1], None

    def values(self):  # expect: proved
        return list(self._values)

    def f(self) -> int:  # expect: proved
        if self._sum is None:
            self._sum = sum(self._values)
        return self._sum
