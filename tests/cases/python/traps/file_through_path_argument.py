# flags: --all
from functools import cache
from pathlib import Path


@cache
def f(path: Path) -> str:  # expect: not-proved
    return path.read_text()
