import weakref

from cachetools import cached

_widths = {}
_kept = {}
_watched = {}
_joined = {}


def width(row):  # expect: suspect key-omits-argument
    try:
        return _widths[id(row)]
    except KeyError:
        found = _widths[id(row)] = max(map(len, row))
        return found


def kept_width(row):  # expect: unknown
    entry = _kept.get(id(row))
    if entry is None:
        entry = _kept[id(row)] = (row, len(row))
    return entry[1]


def _key(parts):
    return tuple(id(part) for part in parts)


def joined(*parts):  # expect: suspect key-omits-argument
    key = _key(parts)
    if key not in _joined:
        _joined[key] = " ".join(map(str, parts))
    return _joined[key]


def watched_name(thing):  # expect: unknown
    thing.is_watched = True
    if id(thing) not in _watched:
        _watched[id(thing)] = str(thing)
        weakref.finalize(thing, _watched.pop, id(thing))
    return _watched[id(thing)]


@cached({}, key=id)
def kind(thing):  # expect: suspect key-omits-argument
    return type(thing).__name__


class Walk:
    def __init__(self):
        self._sizes = {}

    def size(self, tree):  # expect: unknown
        if id(tree) not in self._sizes:
            self._sizes[id(tree)] = len(tree)
        return self._sizes[id(tree)]


def measure(tree):
    return Walk().size(tree)
