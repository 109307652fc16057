# flags: --function count
import weakref

class Node:
    pass
_nodes = weakref.WeakValueDictionary()
def node(k: str):
    n = _nodes.get(k)
    if n is None:
        n = _nodes[k] = Node()
    return n
def count(k: str):  # expect: not-proved
    node(k)
    return k in _nodes
