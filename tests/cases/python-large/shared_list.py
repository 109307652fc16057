import functools


class Route:
    def __init__(self, path: str):
        self._path = path

    @functools.cached_property
    def stops(self):  # expect: suspect shared-result
        return self._path.split("/")
