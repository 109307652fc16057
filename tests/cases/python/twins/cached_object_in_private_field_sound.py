# The fixed twin of cached_object_in_private_field_faulty.
# flags: --function=recipe
from functools import lru_cache


@lru_cache(maxsize=None)
def _toppings(style: str) -> list[str]:
    return [style, "cheese"]


class Pizza:
    def __init__(self, style: str):
        self._layers = list(_toppings(style))

    def top(self, extra: str) -> None:
        self._layers.append(extra)


def recipe(style: str) -> str:  # expect: proved
    return "+".join(_toppings(style))
