_rate = 2


def set_rate(rate: int):
    global _rate
    _rate = rate


def rate():
    return _rate
