# A clock that decides when an entry expires is eviction. Any other use of it is not.
import datetime
import time

_areas, _sums, _stamps, _buckets, _dated = {}, {}, {}, {}, {}
_until = 0.0
_banner = None


def area(side: int):  # expect: pure
    now = time.monotonic()
    if side in _areas and now < _areas[side][1]:
        return _areas[side][0]
    _areas[side] = (side * side, now + 30)
    return side * side


def dated(n: int):  # expect: pure
    entry = _dated.get(n)
    if entry is None or (datetime.datetime.now() - entry[0]).total_seconds() > 5:
        entry = _dated[n] = (datetime.datetime.now(), n + 1)
    return entry[1]


def total(a: int, b: int):  # expect: suspect key-omits-argument
    entry = _sums.get(a)
    if entry is not None and time.time() - entry[0] < 5:
        return entry[1]
    _sums[a] = (time.time(), a + b)
    return a + b


def stamp(n: int):  # expect: not-proved
    if n not in _stamps:
        _stamps[n] = (n, time.time() + 1)
    return _stamps[n]


def bucket(n: int):  # expect: not-proved
    if n not in _buckets:
        _buckets[n] = f"{n}/{time.time() - 1}"
    return _buckets[n]


def banner():  # expect: not-proved
    global _banner
    if _banner is None:
        _banner = str(time.time() > _until + 1e9)
    return _banner
