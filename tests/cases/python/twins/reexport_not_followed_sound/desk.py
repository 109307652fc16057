from . import STOCK
from .depot import shelf


def restock(part: str, count: int) -> None:
    STOCK[part] = count
    shelf.cache_clear()
