# The fixed twin of caller_as_client_super_faulty.
class Bike:
    _orders = {}
    _wheels = 2

    def tyres(self, count: int) -> int:  # expect: proved
        key = (self._wheels, count)
        if key not in self._orders:
            self._orders[key] = self._wheels * count
        return self._orders[key]


class Trike(Bike):
    _wheels = 3

    def tyres(self, count: int) -> int:
        return super().tyres(count) + 1
