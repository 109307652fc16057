# flags: --function render
import enum

class Style(enum.Enum):
    LOUD = 1
    CALM = 2
_c = {}
def render(text, style):  # expect: not-proved
    if text not in _c:
        _c[text] = text.upper() if style is Style.LOUD else text
    return _c[text]
