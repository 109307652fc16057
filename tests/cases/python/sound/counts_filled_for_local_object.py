# The library fills the table of an object of its own, between that object's setters.
class Tally:
    def __init__(self, word: str):
        self._word = word
        self._sizes = None

    def rename(self, word: str) -> None:
        self._word = word
        self._sizes = None

    def size(self) -> int:  # expect: pure-given
        if self._sizes is None:
            sizes = {}
            sizes["all"] = len(self._word)
            self._sizes = sizes
        return self._sizes["all"]


def longest(words: list[str]) -> int:
    tally, most = Tally(""), 0
    for word in words:
        tally.rename(word)
        most = max(most, tally.size())
    return most
