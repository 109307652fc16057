"""Keys of cachetools: the positional arguments, then the keywords in order of name."""


class _Keywords:
    pass


def hashkey(*args, **kwargs):
    if kwargs:
        return args + (_Keywords,) + tuple(sorted(kwargs.items()))
    return args


def methodkey(self, /, *args, **kwargs):
    return hashkey(*args, **kwargs)


def typedkey(*args, **kwargs):
    named = tuple([type(kwargs[name]) for name in sorted(kwargs)])
    return hashkey(*args, **kwargs) + named + tuple([type(value) for value in args])


def typedmethodkey(self, /, *args, **kwargs):
    return typedkey(*args, **kwargs)
