# Clients may assign a public field.
# flags: --public-fields
class Fence:
    def __init__(self, panels: int):
        self.panels = panels
        self._posts = None

    def posts(self) -> int:  # expect: not-proved
        if self._posts is None:
            self._posts = self.panels + 1
        return self._posts
