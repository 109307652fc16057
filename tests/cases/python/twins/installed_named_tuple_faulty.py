# The key leaves out a field of the named tuple.
from urllib.parse import SplitResult

_origins = {}


def origin(parts: SplitResult):  # expect: not-proved
    scheme, netloc = parts.scheme, parts.netloc
    key = netloc
    if key not in _origins:
        _origins[key] = f"{scheme}://{netloc}"
    return _origins[key]
