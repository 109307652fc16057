# flags: --execute --timeout 10 --function font
class Font:
    def __init__(self, name, size):
        self.name, self.size = name, size


_fonts = {}


def font(name: str, size: int) -> Font:  # expect: impure key-omits-argument
    if name not in _fonts:
        _fonts[name] = Font(name, size)
    return _fonts[name]
