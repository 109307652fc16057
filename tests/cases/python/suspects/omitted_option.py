import json

_loaded = {}
_keyed = {}


def load(name, lower=True):  # expect: suspect key-omits-argument
    data = _loaded.get(name)
    if not data:
        data = json.loads(name)
        if lower:
            data = {key.lower(): value for key, value in data.items()}
        _loaded[name] = data
    return data


def load_keyed(name, lower=True):  # expect: suspect shared-result
    data = _keyed.get((name, lower))
    if not data:
        data = [name.lower() if lower else name]
        _keyed[name, lower] = data
    return data
