# The fixed twin of public_fields_attribute_faulty.
# flags: --public-fields
class Fence:
    def __init__(self, panels: int):
        self._panels = panels
        self._posts = None

    def posts(self) -> int:  # expect: proved
        if self._posts is None:
            self._posts = self._panels + 1
        return self._posts
