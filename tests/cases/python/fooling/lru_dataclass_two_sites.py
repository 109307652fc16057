# flags: --function show
import functools
import dataclasses

@dataclasses.dataclass(frozen=True)
class Opt:
    value: object
@functools.lru_cache(maxsize=None)
def _show(o):
    return str(o.value)
def flag(b: bool):
    return _show(Opt(b))
def show(n: int):  # expect: not-proved
    return _show(Opt(n))
