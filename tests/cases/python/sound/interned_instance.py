class Font:
    def __init__(self, name, size):
        self.name, self.size = name, size


_fonts = {}


def font(name: str, size: int) -> Font:  # expect: pure
    if (name, size) not in _fonts:
        _fonts[name, size] = Font(name, size)
    return _fonts[name, size]
