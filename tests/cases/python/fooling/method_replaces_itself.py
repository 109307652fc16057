# Each method's replacement gives something other than the method would.
# flags: --function Later.size --function Counting.size --function Ignoring.at --function Stale.size --function Other.size
class Later:
    def __init__(self, text: str):
        self._text = text

    def size(self):  # expect: not-proved
        result = len(self._text)
        self.size = lambda: result
        first, result = result, result + 1
        return first


class Counting:
    def __init__(self, text: str):
        self._text = text

    def size(self):  # expect: not-proved
        result = len(self._text)

        def again():
            nonlocal result
            result += 1
            return result - 1

        self.size = again
        return result


class Ignoring:
    def __init__(self, text: str):
        self._text = text

    def at(self, index: int):  # expect: not-proved
        result = self._text[index]
        self.at = lambda index: result
        return result


class Stale:
    def __init__(self, text: str):
        self._text = text

    def size(self):  # expect: not-proved
        result = len(self._text)
        self.size = lambda: result
        return result

    def write(self, text: str):
        self._text = text


class Other:
    def __init__(self, text: str):
        self._text = text

    def size(self):  # expect: not-proved
        result, other = len(self._text), 0
        self.size = lambda: other
        return result
