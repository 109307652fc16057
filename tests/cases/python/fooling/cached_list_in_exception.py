# flags: --function validate
import functools

@functools.lru_cache(maxsize=None)
def _problems(s):
    return [c for c in s if not c.isalpha()]
def validate(s: str):  # expect: not-proved
    return len(_problems(s))
def require(s: str):
    if _problems(s):
        raise ValueError(_problems(s))
