_prices = {}
_labels = {}


def set_price(item: str, price: int) -> None:
    _prices[item] = price
    _labels.pop(item, None)


def label(item: str) -> str:  # expect: pure-given
    if item not in _labels:
        _labels[item] = f"{item}: {_prices.get(item, 0)}"
    return _labels[item]
