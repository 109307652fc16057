class SimpleNamespace:
    def __init__(self, /, **fields):
        self.__dict__.update(fields)

    def __eq__(self, other):
        return self.__dict__ == other.__dict__

    def __repr__(self):
        return repr(self.__dict__)


def MethodType(func, obj):
    return func.__get__(obj)
