# Raising a list gives a TypeError, and an exception that holds one hands it out.
# flags: --all
_plain, _held = {}, {}


def plain(n: int):  # expect: not-proved
    try:
        if n in _plain:
            raise _plain[n]
        _plain[n] = [n]
    except TypeError:
        return 1
    return 0


def held(n: int):  # expect: not-proved
    if n not in _held:
        _held[n] = [n]
    if len(_held[n]) == 1:
        raise ValueError(_held[n])
    return 0
