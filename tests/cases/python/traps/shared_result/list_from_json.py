# flags: --all
import json
from functools import cache


@cache
def f(n: int):  # expect: not-proved
    return json.loads(f"[{n}]")
