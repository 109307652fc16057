# The fixed twin of table_print_file_faulty.
import io

_receipts = {}


def receipt(shop: str, footer: str) -> str:  # expect: proved
    key = (shop, footer)
    if key not in _receipts:
        paper = io.StringIO()
        print(shop, footer, file=paper)
        _receipts[key] = paper.getvalue()
    return _receipts[key]
