# flags: --function check
_errors = {}
def check(code: int):  # expect: not-proved
    if code not in _errors:
        _errors[code] = ValueError(code)
    try:
        raise _errors[code]
    except ValueError as e:
        e.args += ("seen",)
        return len(e.args)
