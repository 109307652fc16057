import copy

_split = {}


class Shelf:
    def __init__(self):
        self._titles, self._listing = [], None

    def put(self, title: str):
        self._titles.append(title)
        self._listing = None

    def listing(self):  # expect: pure-given
        if self._listing is None:
            self._listing = "; ".join(map(repr, self._titles))
        return self._listing


def numbers(line: str):  # expect: pure
    if line not in _split:
        try:
            _split[line] = (True, [float(word) for word in line.split()])
        except ValueError as error:
            _split[line] = (False, error)
    is_read, found = _split[line]
    if not is_read:
        raise found
    return copy.deepcopy(found)
