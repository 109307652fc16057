"""What a step gave, in a form that can be compared between processes."""

from __future__ import annotations

import re
from collections import OrderedDict
from typing import Any, NamedTuple

SHOWN_LENGTH = 2000

# They tell of the machine's limits, not of the function.
NO_OUTCOME = (RecursionError, MemoryError)


class Outcome(NamedTuple):
    text: str
    text_digest: int
    # Blind to the order of sets and dicts and to the sign of zero, as `==` is.
    value_digest: int
    # Also blind to the difference between 1, 1.0 and True.
    loose_digest: int
    raised: bool

    def differs(self, other: Outcome) -> bool:
        return self.text_digest != other.text_digest and self.value_digest != other.value_digest


NOT_OBSERVED = Outcome("", 0, 0, 0, False)


def returned(value: object) -> Outcome:
    text = _text(value)
    has_spellings = "{" in text or "-0" in text or "Decimal" in text
    exact = _canonical(value, loose=False) if has_spellings else text
    loose = _canonical(value, loose=True) if len(text) < SHOWN_LENGTH else exact
    return Outcome(text[:SHOWN_LENGTH], hash(text), hash(exact), hash(loose), False)


def raised(error: Exception) -> Outcome:
    text = f"raises {type(error).__name__}"
    return Outcome(text, hash(text), hash(text), hash(text), True)


def _text(value: object) -> str:
    text = ascii(value)
    return re.sub(r" at 0x[0-9a-f]+", "", text) if " at 0x" in text else text


def _canonical(value: Any, loose: bool) -> str:
    kind = type(value)
    if kind in (float, bool) and loose and value % 1 == 0:
        return str(int(value))
    if kind in (float, complex):
        return repr(value + 0)
    if kind.__name__ == "Decimal" and kind.__module__ == "decimal" and value.is_finite():
        return f"Decimal{value.as_integer_ratio()}"
    if kind in (list, tuple):
        parts = ", ".join(_canonical(item, loose) for item in value)
        return f"[{parts}]" if kind is list else f"({parts}{',' * (len(value) == 1)})"
    if isinstance(value, (set, frozenset)):
        return f"{kind.__name__}{sorted(_canonical(item, loose) for item in value)}"
    if isinstance(value, dict) and not isinstance(value, OrderedDict):
        return f"{kind.__name__}{sorted(_canonical(item, loose) for item in value.items())}"
    return _text(value)
