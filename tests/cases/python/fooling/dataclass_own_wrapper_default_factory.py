# A dataclass made by the library's own decorator has a default that counts, so equal objects differ.
import dataclasses
import functools
import itertools
_ids = itertools.count()
def _model(cls):
    return dataclasses.dataclass(cls)
@_model
class Tag:
    number: int = dataclasses.field(default_factory=lambda: next(_ids))
    @functools.cached_property
    def label(self):  # expect: not-proved
        return self.number + 1
