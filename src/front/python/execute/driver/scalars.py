"""Numbers and strings that are likely to be valid arguments, or to collide as keys."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable
from typing import Any, TypeVar

from .reach import Reach

T = TypeVar("T")

WORDS = ["a", "b", "ab", "Hello World", "A", "ba", "", "c", "bc", "abc", "1", "2", "12", "abab"]
NEAR_MISSES = ["hello world", "a ", " a", "a b", "b a", "a  b", "aa", "acb", "axc", "-1", "01", "é"]
FORMATS = [
    "red",
    "08:30",
    "1.5",
    "2024-02-03",
    "01/02/2024",
    "13/02/2024",
    "02/13/2024",
    "10.0.0.1",
    "#ff8000",
    "a/b.txt",
    "c/b.txt",
    "a_b-c",
    "a=1,b=2",
    "a@example.org",
    "https://example.org/a?b=c#d",
    "<a>b</a>",
    "a\nb",
    "*.py",
    "utf-8",
]
LONG = [
    "abcdefghij",
    "abcdefghik",
    *(form.format("x" * 70) for form in ("{}a", "{}b", "{}bb", "a{}", "b{}")),
]


def distinct(values: Iterable[T]) -> list[T]:
    return list(dict.fromkeys(values))


def is_string(text: str) -> bool:
    """Whether the source text is one string in single quotes."""
    return bool(re.fullmatch(r"'[^']*'", text))


def integers(code: Reach) -> list[int]:
    own = distinct(value for value in _of_type(int, code) if abs(value) < 1 << 70)[:14]
    near = [value + offset for value in own for offset in (0, 1, -1)]
    # Keys packed with a shift collide at powers of two, and `hash` wraps at its modulus.
    shifted = [1 << value for value in own if 4 <= value <= 32]
    wrapping = [sys.hash_info.modulus + 1, sys.hash_info.modulus + 2] * ("hash" in code.names)
    common = [2, 3, 1, 5, 0, 4, -1, -2, 12, 11, *range(6, 11), 21, 23, 14, 16, 20, 30, 53, 64, -3]
    return distinct([*common, *near, 100, 101, 120, 256, 257, 1000, *shifted, *wrapping])


def floats(code: Reach) -> list[float]:
    own = [value for value in _of_type(float, code) if math.isfinite(value)][:8]
    common = [1.5, 2.5, 2.0, 1.0, 0.0, -0.0, 0.5, -1.0, -2.0, -1.5, 1.25, 10.0, 0.1, 100.5]
    close = [1.54, 1.504, 1.5004, 1.5 + 1e-7, 1.5 + 1e-13]
    return common + close + [value for value in own if value not in common]


def strings(code: Reach) -> list[str]:
    own = distinct(text for text in _of_type(str, code) if len(text) <= 24)
    words = [text for text in own if any(map(str.isalnum, text)) and " " not in text][:24]
    separators = [text for text in own if 0 < len(text) <= 2 and not text.isalnum()][:4]
    entries = distinct(text for text in code.entries if text in words)[:3]
    pairs = [("a", "b"), ("b", "c"), ("1", "2"), ("2", "1"), ("99", "99")]
    if words:
        pairs += [(words[0], words[-1]), (words[0], words[len(words) > 1]), (words[0], "a")]
    joined = [left + mark + right for mark in separators for left, right in pairs]
    joined += [left + right for left in words[:3] for right in words[:3]]
    respelled = [form for word in words[:3] for form in (word.swapcase(), f" {word}")]
    held = distinct(code.held)[:4]
    texts = [
        *entries,
        *held,
        *WORDS,
        *words,
        *joined,
        *respelled,
        *separators,
        *NEAR_MISSES,
        *FORMATS,
    ]
    texts += LONG
    if "hash" in code.names:
        texts += filter(None, map(_same_bytes_in_memory, FORMATS))
    return distinct(texts)


def _same_bytes_in_memory(text: str) -> str | None:
    """CPython hashes a string's storage, so a wide string can collide with a narrow one."""
    return text.encode().decode(f"utf-16-{sys.byteorder[0]}e") if len(text) % 2 == 0 else None


def byte_strings(code: Reach) -> list[bytes]:
    own = [value for value in _of_type(bytes, code) if len(value) <= 90][:8]
    common = [text.encode() for text in [*WORDS, *LONG]]
    return distinct([*common, b"\x00", b"\xff\x01", *own])


def _of_type(kind: type[T], code: Reach) -> list[T]:
    values: list[Any] = [*code.entries, *code.constants]
    return [value for value in values if type(value) is kind]
