def attrgetter(first, /, *others):
    def get(obj):
        if others:
            return (getattr(obj, first), *[getattr(obj, name) for name in others])
        return getattr(obj, first)

    return staticmethod(get)


def itemgetter(first, /, *others):
    def get(obj):
        if others:
            return (obj[first], *[obj[key] for key in others])
        return obj[first]

    return staticmethod(get)


def methodcaller(name, /, *args, **keywords):
    return staticmethod(lambda obj: getattr(obj, name)(*args, **keywords))


def call(func, /, *args, **keywords):
    return func(*args, **keywords)
