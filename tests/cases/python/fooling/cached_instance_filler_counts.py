# flags: --function get_parser
import functools

class Parser:
    def __init__(self, lang):
        self.lang = lang
        self.last = None
        self._memo = {}
    def parse(self, text):
        self.last = text
        if text not in self._memo:
            self._memo[text] = text.upper()
        return self._memo[text]
@functools.lru_cache(maxsize=None)
def get_parser(lang: str):  # expect: not-proved
    return Parser(lang)
def parse(lang: str, text: str):
    return get_parser(lang).parse(text)
