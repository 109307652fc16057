_seen = {}


def keep(compute):
    def kept(count):
        if count not in _seen:
            _seen[count] = compute(count)
        return _seen[count]

    return kept
