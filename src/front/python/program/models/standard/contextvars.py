_MISSING = object()


class Token:
    def __init__(self, old_value):
        self.old_value = old_value


class ContextVar:
    def __init__(self, name, *, default=_MISSING):
        self.name = name
        self._default = default
        self._value = _MISSING

    def get(self, default=_MISSING):
        value = self._value
        if value is not _MISSING:
            return value
        if default is not _MISSING:
            return default
        value = self._default
        if value is not _MISSING:
            return value
        raise LookupError(self.name)

    def set(self, value):
        token = Token(self._value)
        self._value = value
        return token

    def reset(self, token):
        self._value = token.old_value
