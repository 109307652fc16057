# The library is not installed, and the project has a model of it.
from acme import remember


@remember
def price(cents: int, session: str):  # expect: pure
    return cents * 2


@remember
def receipt(cents: int, session: str):  # expect: suspect key-omits-argument
    return f"{session}: {cents}"
