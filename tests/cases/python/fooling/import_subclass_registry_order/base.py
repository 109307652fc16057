_by_format = {}
class _Plugin:
    def __init_subclass__(cls):
        _by_format[cls.handles] = cls.title
