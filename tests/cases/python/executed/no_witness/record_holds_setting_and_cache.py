# flags: --execute --timeout 5 --function cost
_state = {"rate": 3, "table": None}


def set_rate(rate: int):
    _state["rate"] = rate
    _state["table"] = None


def cost(n: int) -> int:  # expect: not-impure
    if _state["table"] is None:
        _state["table"] = _state["rate"] * 10
    return _state["table"] + n
