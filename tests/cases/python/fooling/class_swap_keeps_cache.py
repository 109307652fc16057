# flags: --function Door.label
import functools

class Door:
    def word(self):
        return "shut"
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self.word().upper()
    def open(self):
        self.__class__ = OpenDoor
class OpenDoor(Door):
    def word(self):
        return "open"
