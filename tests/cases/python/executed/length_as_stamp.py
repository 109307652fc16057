# flags: --execute --timeout 10 --function Stack.total
class Stack:
    def __init__(self):
        self._items = []
        self._length = 0
        self._sum = 0

    def push(self, item: int):
        self._items.append(item)

    def pop(self):
        return self._items.pop()

    def total(self) -> int:  # expect: impure stale-after-setter
        if self._length != len(self._items):
            self._length, self._sum = len(self._items), sum(self._items)
        return self._sum
