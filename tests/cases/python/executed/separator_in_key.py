# flags: --execute --timeout 10 --function depth
_paths = {}


def depth(folder: str, name: str) -> int:  # expect: impure key-loses-information
    key = folder + "/" + name
    if key not in _paths:
        _paths[key] = len(folder)
    return _paths[key]
