# flags: --function price --timeout=3
import functools

_rate = 1
@functools.lru_cache(maxsize=None)
def price(n: int):  # expect: not-proved
    return n * _rate
def _bump(*args):
    global _rate
    _rate = 2
from html.parser import HTMLParser
class _Reader(HTMLParser):
    def handle_data(self, data):
        _bump()
def read(s: str):
    _Reader().feed(s)
