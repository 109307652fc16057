_kept = None
def unit(n: int):
    global _kept
    if _kept is None:
        _kept = n * 2
    return _kept
