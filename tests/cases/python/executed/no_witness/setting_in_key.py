# flags: --execute --timeout 5 --function scaled
_scale = 1.5
_seen = {}


def set_scale(scale):
    global _scale
    _scale = scale


def scaled(n):  # expect: not-impure
    key = (n, _scale)
    if key not in _seen:
        _seen[key] = str(n * _scale)
    return _seen[key]
