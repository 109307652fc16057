# Calling the instance, which the name may also be, only raises.
import datetime

_labels = {}


class Home(datetime.tzinfo):
    pass


Home = Home()


def label(hours: int):  # expect: pure
    if hours == 0:
        return Home
    if hours not in _labels:
        _labels[hours] = f"{hours:+}"
    return _labels[hours]
