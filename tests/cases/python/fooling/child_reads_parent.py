# flags: --function Node.path
class Node:
    def __init__(self, name: str, parent: "Node | None" = None):
        self._name = name
        self._parent = parent
        self._path = None
    def path(self):  # expect: not-proved
        if self._path is None:
            head = self._parent._name if self._parent else ""
            self._path = head + "/" + self._name
        return self._path
    def rename(self, name: str):
        self._name = name
        self._path = None
