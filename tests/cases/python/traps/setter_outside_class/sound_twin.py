# Like write_by_function_on_object.py, but `inflate` takes a `Box` and resets its cached value.
# flags: --all
class Box:
    def __init__(self, side: int):
        self._side, self._volume = side, None

    def f(self) -> int:  # expect: proved
        if self._volume is None:
            self._volume = self._side**3
        return self._volume


def inflate(box: Box):
    box._side += 1
    box._volume = None
