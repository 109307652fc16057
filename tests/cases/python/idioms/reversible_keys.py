# Keys that are made by a function, which may or may not lose something.
import hashlib
import json

_a, _b, _c, _d, _e, _f, _g = {}, {}, {}, {}, {}, {}, {}


def of_list(numbers: list[int]):  # expect: pure
    if tuple(numbers) not in _a:
        _a[tuple(numbers)] = max(numbers)
    return _a[tuple(numbers)]


def of_digest(title: str, page: int):  # expect: pure
    key = hashlib.sha256(json.dumps([title, page]).encode()).hexdigest()
    if key not in _b:
        _b[key] = title * page
    return _b[key]


def of_floats(numbers: list[float]):  # expect: not-proved
    key = tuple(numbers)
    if key not in _c:
        _c[key] = str(numbers)
    return _c[key]


def of_sorted_keys(sizes: dict[str, int]):  # expect: not-proved
    key = json.dumps(sizes, sort_keys=True)
    if key not in _d:
        _d[key] = ",".join(sizes)
    return _d[key]


def of_either(row: list[int] | tuple[int, ...]):  # expect: not-proved
    key = json.dumps(row)
    if key not in _e:
        _e[key] = repr(row)
    return _e[key]


def of_lossy_bytes(text: str):  # expect: not-proved
    key = text.encode("ascii", "ignore")
    if key not in _f:
        _f[key] = len(text)
    return _f[key]


def of_joined_digest(left: bytes, right: bytes):  # expect: not-proved
    digest = hashlib.sha256(left)
    digest.update(right)
    key = digest.hexdigest()
    if key not in _g:
        _g[key] = len(left)
    return _g[key]
