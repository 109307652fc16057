# flags: --all
class _Folding(dict):
    def __contains__(self, key):
        return super().__contains__(key.lower())

    def __getitem__(self, key):
        return super().__getitem__(key.lower())

    def __setitem__(self, key, value):
        super().__setitem__(key.lower(), value)


_seen = _Folding()


def f(text: str) -> str:  # expect: not-proved
    if text not in _seen:
        _seen[text] = text + "!"
    return _seen[text]
