# flags: --function Token.width
import functools

class Token(str):
    def __new__(cls, text: str, pad: int):
        t = super().__new__(cls, text)
        t.pad = pad
        return t
    @functools.lru_cache(maxsize=None)
    def width(self):  # expect: not-proved
        return len(self) + self.pad
