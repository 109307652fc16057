from functools import lru_cache

_joiner = "-"


def use_joiner(text):
    global _joiner
    _joiner = str(text)
    slugify.cache_clear()


@lru_cache(maxsize=256)
def slugify(title):  # expect: pure-given
    words = [word for word in title.lower().split() if word.isalnum()]
    return _joiner.join(words)
