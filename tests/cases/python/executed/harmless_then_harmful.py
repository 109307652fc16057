# flags: --execute --function Shelf.titles
class Shelf:
    def __init__(self):
        self._books, self._titles = [], None

    def add(self, title: str):
        self._books.append(title)

    def titles(self):  # expect: impure stale-after-setter
        if self._titles is None:
            self._titles = sorted(self._books)
        return self._titles
