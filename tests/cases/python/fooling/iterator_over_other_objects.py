# An iterator is made of a list, which then gets another object, whose field is read on the way.
class Node:
    def __init__(self):
        self._weight, self._next, self._text = 0, None, None

    def weigh(self, weight: int):
        self._weight, self._text = weight, None

    def link(self, other: "Node"):
        self._next, self._text = other, None

    def __str__(self):
        return str(self._weight)

    def text(self):  # expect: not-proved
        if self._text is None:
            nodes = [self]
            texts = map(str, nodes)
            nodes.append(self._next)
            self._text = ",".join(texts)
        return self._text
