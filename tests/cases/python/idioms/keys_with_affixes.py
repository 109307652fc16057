_added, _formatted, _joined = {}, {}, {}


def added(name: str):  # expect: pure
    key = "user:" + name
    if key not in _added:
        _added[key] = name.upper()
    return _added[key]


def formatted(count: int, name: str):  # expect: pure
    key = "row:{}:{}".format(count, name)
    if key not in _formatted:
        _formatted[key] = name * count
    return _formatted[key]


def joined(first: str, last: str):  # expect: suspect key-loses-information
    key = "user:" + first + last
    if key not in _joined:
        _joined[key] = first.upper() + last
    return _joined[key]
