# The cached function reads an entry of a large table, and a public function edits that entry.
import functools
class _Kind0: pass
class _Kind1: pass
class _Kind2: pass
class _Kind3: pass
class _Kind4: pass
class _Kind5: pass
class _Kind6: pass
class _Kind7: pass
class _Kind8: pass
class _Kind9: pass
class _Kind10: pass
class _Kind11: pass
class _Kind12: pass
class _Kind13: pass
class _Kind14: pass
class _Kind15: pass
class _Kind16: pass
class _Kind17: pass
class _Kind18: pass
class _Kind19: pass
class _Kind20: pass
class _Kind21: pass
class _Kind22: pass
class _Kind23: pass
class _Kind24: pass
class _Kind25: pass
class _Kind26: pass
class _Kind27: pass
class _Kind28: pass
class _Kind29: pass
class _Kind30: pass
class _Kind31: pass
class _Kind32: pass
class _Kind33: pass
class _Kind34: pass
class _Kind35: pass
class _Kind36: pass
class _Kind37: pass
class _Kind38: pass
class _Kind39: pass
class _Kind40: pass
class _Kind41: pass
class _Kind42: pass
class _Kind43: pass
class _Kind44: pass
class _Kind45: pass
class _Kind46: pass
class _Kind47: pass
class _Kind48: pass
class _Kind49: pass
class _Kind50: pass
class _Kind51: pass
class _Kind52: pass
class _Kind53: pass
class _Kind54: pass
class _Kind55: pass
class _Kind56: pass
class _Kind57: pass
class _Kind58: pass
class _Kind59: pass
_many = [_Kind0(), _Kind1(), _Kind2(), _Kind3(), _Kind4(), _Kind5(), _Kind6(), _Kind7(), _Kind8(), _Kind9(), _Kind10(), _Kind11(), _Kind12(), _Kind13(), _Kind14(), _Kind15(), _Kind16(), _Kind17(), _Kind18(), _Kind19(), _Kind20(), _Kind21(), _Kind22(), _Kind23(), _Kind24(), _Kind25(), _Kind26(), _Kind27(), _Kind28(), _Kind29(), _Kind30(), _Kind31(), _Kind32(), _Kind33(), _Kind34(), _Kind35(), _Kind36(), _Kind37(), _Kind38(), _Kind39(), _Kind40(), _Kind41(), _Kind42(), _Kind43(), _Kind44(), _Kind45(), _Kind46(), _Kind47(), _Kind48(), _Kind49(), _Kind50(), _Kind51(), _Kind52(), _Kind53(), _Kind54(), _Kind55(), _Kind56(), _Kind57(), _Kind58(), _Kind59()]

_many.append({"now": 1})
@functools.cache
def price(n: int) -> int:  # expect: not-proved
    return n * _many[-1]["now"]
def change(n: int):
    _many[n]["now"] = 2
