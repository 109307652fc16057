import functools


class Template:
    def __init__(self, texts, user):
        self._texts, self._user = texts, user

    def text(self, name):  # expect: suspect key-omits-argument
        found = self._texts[name]
        if callable(found):
            found = self._texts[name] = found(self._user)
        return found


class OwnTemplate:
    def __init__(self, texts, user):
        self._texts, self._user = dict(texts), user

    def text(self, name):  # expect: not-impure
        found = self._texts[name]
        if callable(found):
            found = self._texts[name] = found(self._user)
        return found


class Scale:
    _scaled = {}

    def __init__(self, factor):
        self._factor = factor

    def apply(self, value):  # expect: suspect key-omits-argument
        if value not in self._scaled:
            self._scaled[value] = value * self._factor
        return self._scaled[value]


DEFAULTS = {"colour": True}
OTHER_DEFAULTS = {"colour": True}


@functools.cache
def options(extra: str):  # expect: suspect depends-on-history
    chosen = DEFAULTS
    chosen[extra] = True
    return tuple(chosen)


@functools.cache
def own_options(extra: str):  # expect: not-impure
    chosen = dict(OTHER_DEFAULTS)
    chosen[extra] = True
    return tuple(chosen)
