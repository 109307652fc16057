from propcache import cached_property, under_cached_property


class Link:
    def __init__(self, text: str):
        self._text = self._first = text
        self._cache = {}

    def redirect(self, text: str):
        self._text = text

    @cached_property
    def first(self):  # expect: proved
        return self._first.lower()

    @under_cached_property
    def first_size(self):  # expect: proved
        return len(self._first)

    @cached_property
    def lower(self):  # expect: not-proved
        return self._text.lower()

    @under_cached_property
    def size(self):  # expect: not-proved
        return len(self._text)
