# flags: --execute --function once.__get__
class once:
    def __init__(self, getter):
        self._getter, self._values = getter, {}

    def __get__(self, holder, owner):  # expect: impure key-omits-argument
        if owner not in self._values:
            self._values[owner] = self._getter(holder)
        return self._values[owner]
