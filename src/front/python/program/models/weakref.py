import gc as _gc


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
