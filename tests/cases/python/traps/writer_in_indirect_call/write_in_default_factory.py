# flags: --all
import itertools
from collections import defaultdict

_ids = defaultdict(itertools.count().__next__)


def f(name: str) -> int:  # expect: not-proved
    return _ids[name]
