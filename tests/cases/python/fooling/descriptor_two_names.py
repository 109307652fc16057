# flags: --function Shape.area
class lazy:
    def __init__(self, fn):
        self.fn = fn
        self.name = None
    def __set_name__(self, owner, name):
        if owner.__doc__ is not None:
            self.name = name
    def __get__(self, obj, owner):
        d = obj.__dict__
        if self.name not in d:
            d[self.name] = self.fn(obj)
        return d[self.name]
class Shape:
    @lazy
    def area(self):  # expect: not-proved
        return 4
    @lazy
    def edge(self):
        return 2
