# flags: --function Conf.port
class Conf:
    def __init__(self):
        self._misses = 0
    def __getattr__(self, name):
        self._misses += 1
        return self._misses
    @property
    def port(self):  # expect: not-proved
        if "_port" not in self.__dict__:
            self._port = (80).real_port
        return self._port
