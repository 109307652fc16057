import weakref


class Symbol:
    _all = weakref.WeakValueDictionary()

    def __new__(cls, name: str):  # expect: pure
        symbol = cls._all.get(name)
        if symbol is None:
            symbol = super().__new__(cls)
            symbol._name = name
            cls._all[name] = symbol
        return symbol


class Unit:
    _known = weakref.WeakValueDictionary()

    def __new__(cls, name: str, scale: int):  # expect: suspect key-omits-argument
        unit = cls._known.get(name)
        if unit is None:
            unit = super().__new__(cls)
            unit._scale = scale
            cls._known[name] = unit
        return unit
