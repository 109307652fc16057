import itertools

_ids = {}
_serial = itertools.count()
_tickets = {}
_handlers = {}
_calls = 0
_last = 0
_names = {}


def symbol(name):  # expect: no-target
    if name not in _ids:
        _ids[name] = len(_ids)
    return _ids[name]


def ticket(name):  # expect: no-target
    if name not in _tickets:
        _tickets[name] = next(_serial)
    return _tickets[name]


def label(name):  # expect: no-target
    global _last
    if name not in _names:
        _last += 1
        _names[name] = f"L{_last}"
    return _names[name]


def register(name, handler):  # expect: no-target
    if name not in _handlers:
        _handlers[name] = handler
    return _handlers[name]


def count():  # expect: no-target
    global _calls
    _calls += 1
    return _calls


class Reader:
    def __init__(self, text):
        self._text, self._at = text, 0

    def take(self, size):  # expect: no-target
        if self._at < len(self._text):
            self._at = self._at + size
        return self._text[: self._at]


class Groups:
    def __init__(self):
        self.count, self._numbers, self._tree = 0, {}, {}

    def open(self, name):  # expect: no-target
        number = self.count
        if name not in self._numbers:
            self._numbers[name] = number
        return number

    def branch(self, path):  # expect: no-target
        node = self._tree
        for name in path:
            if name not in node:
                node[name] = {}
            node = node[name]
        return node
