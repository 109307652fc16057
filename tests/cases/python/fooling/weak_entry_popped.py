# A weak entry may be gone by the time that it is taken out.
import weakref


class Node:
    pass


_nodes = weakref.WeakValueDictionary()


def was_lost(name: str):  # expect: not-proved
    if _nodes.get(name) is None:
        _nodes[name] = Node()
    return _nodes.pop(name, None) is None
