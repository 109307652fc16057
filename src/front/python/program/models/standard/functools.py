class cached_property:
    def __init__(self, func):
        self.func = func

    def __set_name__(self, owner, name):
        self.attrname = name

    def __get__(self, instance, owner=None):
        if instance is None:
            return self
        value = instance.__dict__[self.attrname] = self.func(instance)
        return value


def partial(func, /, *args, **keywords):
    def applied(*more, **named):
        return func(*args, *more, **keywords, **named)

    applied.func, applied.args, applied.keywords = func, args, keywords
    return staticmethod(applied)


def partialmethod(func, /, *args, **keywords):
    def applied(self, /, *more, **named):
        return func(self, *args, *more, **keywords, **named)

    return applied


def singledispatch(func):
    registry = {}

    def register(cls, func=None):
        def remember(implementation):
            registry[cls] = implementation
            return implementation

        if func is None and isinstance(cls, type):
            return remember
        return remember(cls if func is None else func)

    def dispatch(cls):
        return registry.get(cls, func)

    def wrapper(*args, **keywords):
        return dispatch(type(args[0]))(*args, **keywords)

    wrapper.register = register
    wrapper.dispatch = dispatch
    return wrapper


def cmp_to_key(compare):
    class Key:
        def __init__(self, obj):
            self.obj = obj

        def __lt__(self, other):
            return compare(self.obj, other.obj) < 0

    return Key
