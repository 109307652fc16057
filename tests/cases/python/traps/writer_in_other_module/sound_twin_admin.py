from sound_twin import _seen


def preload(n: int):
    _seen[n] = n + 1
