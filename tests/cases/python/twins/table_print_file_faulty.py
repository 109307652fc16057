# print() writes to its file.
import io

_receipts = {}


def receipt(shop: str, footer: str) -> str:  # expect: not-proved
    key = shop
    if key not in _receipts:
        paper = io.StringIO()
        print(shop, footer, file=paper)
        _receipts[key] = paper.getvalue()
    return _receipts[key]
