_by_address = {}
_by_value = {}
_with_owner = {}


def by_address(sizes: list[int]):  # expect: suspect key-omits-argument
    if id(sizes) not in _by_address:
        _by_address[id(sizes)] = sum(sizes)
    return _by_address[id(sizes)]


def by_value(sizes: list[int]):  # expect: pure
    if tuple(sizes) not in _by_value:
        _by_value[tuple(sizes)] = sum(sizes)
    return _by_value[tuple(sizes)]


def with_owner(sizes: tuple[int, ...]):  # expect: unknown
    if id(sizes) not in _with_owner:
        _with_owner[id(sizes)] = (sizes, sum(sizes))
    return _with_owner[id(sizes)][1]
