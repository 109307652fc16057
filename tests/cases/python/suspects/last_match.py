from datetime import datetime

FORMATS = ("%d/%m/%Y", "%m/%d/%Y")
_last_format = FORMATS[0]
_prefixes = ["ab", "a"]
_last_unit = None
UNITS = (("m", 1), ("km", 1000))


def parse(text):  # expect: suspect depends-on-history
    global _last_format
    for form in (_last_format, *FORMATS):
        try:
            found = datetime.strptime(text, form)
        except ValueError:
            continue
        _last_format = form
        return found
    raise ValueError(text)


def prefix(word):  # expect: suspect depends-on-history
    for at, start in enumerate(_prefixes):
        if word.startswith(start):
            _prefixes.insert(0, _prefixes.pop(at))
            return start
    return ""


class Router:
    def __init__(self, routes):
        self._routes, self._last = tuple(routes), None

    def route(self, path):  # expect: suspect depends-on-history
        last = self._last
        if last is not None and last.match(path):
            return last.pattern
        for route in self._routes:
            if route.match(path):
                self._last = route
                return route.pattern
        return None


def factor(name):  # expect: not-impure
    global _last_unit
    if _last_unit is not None and _last_unit[0] == name:
        return _last_unit[1]
    for unit in UNITS:
        if unit[0] == name:
            _last_unit = unit
            return unit[1]
    return 0
