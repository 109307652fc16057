# flags: --execute --timeout 5 --function Recent.__getitem__
class Recent(dict):
    def __getitem__(self, key: int):  # expect: not-impure
        if key not in self:
            if len(self) > 1:
                self.popitem()
            self[key] = key * 2
        return super().__getitem__(key)

    def put(self, key: int, value: int):
        self[key] = value
