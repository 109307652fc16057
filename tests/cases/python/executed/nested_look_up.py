# flags: --execute --function Tree.__getitem__
_SHARED = {"colours": {"link": "@accent"}}
_ACCENTS = {"day": "blue", "night": "amber"}


class Tree:
    def __init__(self, table, root):
        self._table, self._root = table, root

    def __getitem__(self, key):  # expect: impure
        value = self._table[key]
        if isinstance(value, dict):
            return Tree(value, self._root)
        if value.startswith("@"):
            value = self._table[key] = self._root[value[1:]]
        return value


def theme(name):
    table = dict(_SHARED, accent=_ACCENTS[name])
    return Tree(table, table)
