class Form:
    fields = ("name",)

    @classmethod
    def heading(cls):  # expect: suspect key-omits-argument
        if not hasattr(cls, "_heading"):
            cls._heading = ", ".join(cls.fields)
        return cls._heading

    @classmethod
    def own_heading(cls):
        if "_own" not in cls.__dict__:
            cls._own = ", ".join(cls.fields)
        return cls._own


class LongForm(Form):
    fields = ("name", "address")


class Model:
    _table = None
    _names = {}

    def table(self):  # expect: suspect key-omits-argument
        kind = type(self)
        if kind._table is None:
            kind._table = kind.__name__.lower()
        return kind._table

    @classmethod
    def column(cls, name):  # expect: suspect key-omits-argument
        if name not in cls._names:
            cls._names[name] = f"{cls.__name__}.{name}"
        return cls._names[name]


class Keyed:
    _names = {}

    @classmethod
    def column(cls, name: str):  # expect: pure
        if (cls, name) not in cls._names:
            cls._names[cls, name] = f"{cls.__name__}.{name}"
        return cls._names[cls, name]


class Reset:
    _table = None

    def __init_subclass__(cls):
        cls._table = None

    @classmethod
    def table(cls):  # expect: not-impure
        if cls._table is None:
            cls._table = cls.__name__.lower()
        return cls._table
