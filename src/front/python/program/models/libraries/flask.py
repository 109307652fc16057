"""Enough of Flask for its caches: routes give back their function, and clients set `request`."""

from _caching import unmodelled as _unmodelled
from obspure import call_later as _call_later


class _Query:
    def get(self, name, default=None, type=None):
        for given, value in request._pairs:
            if given == name:
                return value if type is None else type(value)
        return default

    def getlist(self, name):
        return [value for given, value in request._pairs if given == name]

    def __getitem__(self, name):
        return self.getlist(name)[0]

    def __contains__(self, name):
        return bool(self.getlist(name))

    def __getattr__(self, name):
        return lambda *args, **kwargs: _unmodelled()


class _Request:
    def __init__(self):
        self.path, self._pairs, self.args = "/", (), _Query()
        self._others = {}

    def __getattr__(self, name):
        return self._others[name]


def _receive(path, pairs, others=None):
    request.path, request._pairs, request._others = path, pairs, others


request = _Request()
_call_later(_receive)


class Flask:
    def __init__(self, import_name, *args, **options):
        self.name = self.import_name = import_name
        self.config, self.extensions = {}, {}

    def route(self, rule, **options):
        return _call_later

    get = post = put = patch = delete = errorhandler = route

    def __getattr__(self, name):
        def other(*args, **kwargs):
            for value in (*args, *kwargs.values()):
                _call_later(value)
            return args[0] if args and callable(args[0]) else _unmodelled()

        return other
