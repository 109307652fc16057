# flags: --function load
_errs = {}
def load(path: str, code: int):  # expect: not-proved
    if path not in _errs:
        _errs[path] = code
    raise OSError(_errs[path], path)
