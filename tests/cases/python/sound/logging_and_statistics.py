import logging

_log = logging.getLogger(__name__)
_stats = {"hits": 0, "misses": 0}
_seen = {}


def hits() -> int:
    return _stats["hits"]


def reverse(text: str) -> str:  # expect: pure
    if text in _seen:
        _stats["hits"] += 1
    else:
        _stats["misses"] += 1
        _log.debug("miss for %s", text)
        _seen[text] = text[::-1]
    return _seen[text]
