class Text:
    def __init__(self, text: str):
        self._text = text

    def words(self) -> int:  # expect: pure
        if not hasattr(self, "_words"):
            self._words = len(self._text.split())
        return self._words
