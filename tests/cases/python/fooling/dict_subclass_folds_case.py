# flags: --function greet
class _Folded(dict):
    def __setitem__(self, k, v):
        super().__setitem__(k.lower(), v)
_c = _Folded()
def greet(name: str):  # expect: not-proved
    if name in _c:
        return _c[name]
    v = "hi " + name
    _c[name] = v
    return v
