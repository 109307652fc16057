# The instance can be called, and that changes what the cache has kept.
import datetime

_labels = {}


class Home(datetime.tzinfo):
    def __call__(self):
        _labels[1] = "home"


Home = Home()


def label(hours: int):  # expect: not-proved
    if hours == 0:
        return Home
    if hours not in _labels:
        _labels[hours] = f"{hours:+}"
    return _labels[hours]
