# flags: --all
from functools import cache
from pathlib import Path


@cache
def f(path: Path) -> str:  # expect: pure-if unchanged
    return path.read_text()
