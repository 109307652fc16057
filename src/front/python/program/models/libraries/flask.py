"""Enough of Flask for its caches: routes give back their function, and clients set `request`."""

from _caching import unmodelled as _unmodelled
from obspure import assume as _assume
from obspure import call_later as _call_later
from obspure import read_request as _read_request


class _Query:
    def get(self, name, default=None, type=None):
        for given, value in request._read_query():
            if given == name:
                return value if type is None else type(value)
        return default

    def getlist(self, name):
        return [value for given, value in request._read_query() if given == name]

    def __getitem__(self, name):
        return self.getlist(name)[0]

    def __contains__(self, name):
        return bool(self.getlist(name))

    def __getattr__(self, name):
        return lambda *args, **kwargs: _unmodelled()


class _Request:
    def __init__(self):
        self._path, self._query, self._others, self.args = "/", (), {}, _Query()

    def _read_path(self):
        _read_request()
        return self._path

    path = property(_read_path)

    def _read_query(self):
        _read_request()
        return self._query

    def _sorted_query(self):
        _assume("no request's query has a name twice")
        return self._read_query()

    def __getattr__(self, name):
        _read_request()
        return self._others[name]


class _Globals:
    def get(self, name, default=None):
        return getattr(self, name, default)

    def __getattr__(self, name):
        return request.globals[name]


class _Session:
    def get(self, name, default=None):
        return request.session.get(name, default)

    def __getitem__(self, name):
        return request.session[name]

    def __contains__(self, name):
        return name in request.session

    def __setitem__(self, name, value):
        self.edit()

    def __delitem__(self, name):
        self.edit()

    def __getattr__(self, name):
        def other(*args, **kwargs):
            request._others = _unmodelled()
            return _unmodelled()

        return other


# It is private so that no fault is blamed on it: a route ties the path to its arguments.
def _set_path(path):
    request._path = path


def set_query(sorted_pairs):
    request._query = sorted_pairs


def set_request(attributes):
    request._others = attributes


request, g, session = _Request(), _Globals(), _Session()
_call_later(_set_path)
_call_later(set_query)
_call_later(set_request)


def _route(view):
    getattr(view, "_marks", view).is_routed = True
    return _call_later(view)


class Flask:
    def __init__(self, import_name, *args, **options):
        self.name = self.import_name = import_name
        self.config, self.extensions = {}, {}

    def route(self, rule, *, subdomain=None, host=None, **options):
        # These give a view arguments that its path does not show.
        return _router(subdomain or host)

    get = post = put = patch = delete = route

    def errorhandler(self, error):
        return _call_later

    def __getattr__(self, name):
        def other(*args, **kwargs):
            for value in (*args, *kwargs.values()):
                _call_later(value)
            return args[0] if args and callable(args[0]) else _unmodelled()

        return other


def _router(domain=None):
    return _route if domain is None else _call_later


class Blueprint(Flask):
    def __init__(self, name, import_name, *args, **options):
        super().__init__(import_name)
