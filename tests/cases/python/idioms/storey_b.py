_labels = {}


def _describe(wing: str, level: int) -> str:
    if level < 0:
        return "%s wing, basement %d" % (wing.title(), -level)
    if level == 0:
        return "%s wing, lobby" % wing.title()
    return "%s wing, floor %d" % (wing.title(), level)


def storey_label(wing: str, level: int) -> str:  # expect: suspect key-loses-information
    key = hash((wing, level))
    if key not in _labels:
        _labels[key] = _describe(wing, level)
    return _labels[key]
