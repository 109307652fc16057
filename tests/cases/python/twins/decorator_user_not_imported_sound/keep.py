def keep(compute):
    _seen = {}

    def kept(count):
        if count not in _seen:
            _seen[count] = compute(count)
        return _seen[count]

    return kept
