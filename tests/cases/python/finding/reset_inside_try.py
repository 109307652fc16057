class Reader:
    def read(self, text):  # expect: no-target
        try:
            self._size = len(text)
            self._items = [None] * self._size
            if self._items:
                self._items[0] = text.upper()
            return self._items
        except TypeError:
            raise ValueError(text)
