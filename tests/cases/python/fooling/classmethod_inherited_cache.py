# flags: --function Base.table
class Base:
    NAME = "base"
    _t = None
    @classmethod
    def table(cls):  # expect: not-proved
        if cls._t is None:
            cls._t = cls.NAME.upper()
        return cls._t
class Child(Base):
    NAME = "child"
