# flags: --execute --function field_names
import dataclasses

_names = {}


def field_names(record):  # expect: impure key-loses-information
    if id(record) not in _names:
        _names[id(record)] = tuple(field.name for field in dataclasses.fields(record))
    return _names[id(record)]
