"""What a step gave, in a form that can be compared between processes."""

from __future__ import annotations

import re
from collections import OrderedDict
from typing import Any, NamedTuple

SHOWN_LENGTH = 2000
# Only a text with one of these can differ from that of an equal value.
SPELLING_MARKS = ("{", "-0", "Decimal", "tzinfo", "typing.", " | ")

# They tell of the machine's limits, not of the function.
NO_OUTCOME = (RecursionError, MemoryError)


class Outcome(NamedTuple):
    text: str
    text_digest: int
    # Blind to the order of sets, dicts and unions and to the sign of zero, as `==` is.
    value_digest: int
    # Also blind to the difference between 1, 1.0 and True.
    loose_digest: int
    raised: bool

    def differs(self, other: Outcome) -> bool:
        return self.text_digest != other.text_digest and self.value_digest != other.value_digest


NOT_OBSERVED = Outcome("", 0, 0, 0, False)


def returned(value: object) -> Outcome:
    text = _text(value)
    has_spellings = any(mark in text for mark in SPELLING_MARKS)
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
    if (
        kind.__name__ == "datetime"
        and kind.__module__ == "datetime"
        and value.utcoffset() is not None
    ):
        return f"datetime({value.timestamp()})"
    if kind.__module__ in ("types", "typing") and isinstance(getattr(value, "__args__", 0), tuple):
        members = [_canonical(member, loose) for member in value.__args__]
        is_unordered = "Union" in kind.__name__ or "Literal" in kind.__name__
        origin = _text(getattr(value, "__origin__", kind))
        notes = _text(getattr(value, "__metadata__", ""))
        return f"{origin}{sorted(members) if is_unordered else members}{notes}"
    if kind in (list, tuple):
        parts = ", ".join(_canonical(item, loose) for item in value)
        return f"[{parts}]" if kind is list else f"({parts}{',' * (len(value) == 1)})"
    if isinstance(value, (set, frozenset)):
        return f"{kind.__name__}{sorted(_canonical(item, loose) for item in value)}"
    if isinstance(value, dict) and not isinstance(value, OrderedDict):
        return f"{kind.__name__}{sorted(_canonical(item, loose) for item in value.items())}"
    return _text(value)
