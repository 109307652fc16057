# A named tuple of the standard library is read from its source.
from urllib.parse import SplitResult

_origins = {}


def origin(parts: SplitResult):  # expect: pure
    scheme, netloc = parts.scheme, parts.netloc
    key = (scheme, netloc)
    if key not in _origins:
        _origins[key] = f"{scheme}://{netloc}"
    return _origins[key]
