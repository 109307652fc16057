from functools import lru_cache

_joiner = "-"


def use_joiner(text):
    global _joiner
    _joiner = str(text)


@lru_cache(maxsize=256)
def slugify(title):  # expect: suspect stale-after-setter
    words = [word for word in title.lower().split() if word.isalnum()]
    return _joiner.join(words)
