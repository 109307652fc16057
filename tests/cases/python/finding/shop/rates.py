_percent = 20


def rate() -> int:
    return _percent


def set_rate(percent: int) -> None:
    global _percent
    _percent = percent
