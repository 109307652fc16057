import gc as _gc

from obspure import evict as _evict


class ref:
    def __init__(self, obj, callback=None):
        self._obj = obj
        if callback is not None:
            _gc.callbacks.append(lambda: callback(self))

    def __call__(self):
        return None if _gc.collect() else self._obj

    def __eq__(self, other):
        return self._obj == other._obj

    def __hash__(self):
        return hash(self._obj)


class WeakKeyDictionary(dict):
    """An entry stays while the key that a call has in hand does."""

    def __init__(self, *args, **keywords):
        super().__init__(*args, **keywords)
        _evict(self)


class WeakValueDictionary(dict):
    def __init__(self, *args, **keywords):
        super().__init__(*args, **keywords)
        _evict(self)
