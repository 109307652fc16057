from . import STOCK


def restock(part: str, count: int) -> None:
    STOCK[part] = count
