# The model has two histories that differ, and the difference is no fault of the cache.
_squares = [0]


def squares_below(limit: int):  # expect: unknown unconfirmed
    root = len(_squares)
    while _squares[-1] < limit:
        _squares.append(root * root)
        root += 1
    return (square for square in _squares if square < limit)


class Queue:
    def __init__(self):
        self._times, self._first = [], None

    def put(self, time: int):
        self._times.append(time)
        self._first = None

    def first(self):  # expect: unknown unconfirmed
        if self._first is None and self._times:
            self._times.sort()
            self._first = self._times[0]
        return self._first


class Unquoter:
    def __init__(self):
        self._is_escaped, self._held = False, []

    def feed(self, text):  # expect: no-target
        if self._is_escaped:
            self._is_escaped = False
        if text.endswith("\\"):
            self._is_escaped = True
        words = text.split()
        if self._held:
            words = self._held + words
            self._held = [words.pop()]
        return words
