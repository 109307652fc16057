# The first call puts a function that returns the result in the place of the method.
import functools


def once(method):
    @functools.wraps(method)
    def first(self):
        result = method(self)

        def again():
            return result

        again.__doc__ = method.__doc__
        self.__dict__[method.__name__] = again
        return result

    return first


class Page:
    def __init__(self, text: str):
        self._text = text

    @once
    def size(self):  # expect: pure
        return len(self._text)
