# flags: --function parse
class Result:
    def __init__(self):
        self.text = None
        self.size = 0
        self.sign = ""
_last = Result()
def parse(text: str):  # expect: not-proved
    if _last.text != text:
        _last.text = text
        _last.size = len(text)
        if text.startswith("-"):
            _last.sign = "-"
    return _last
