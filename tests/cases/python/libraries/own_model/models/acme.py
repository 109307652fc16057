from obspure import arguments, evict


def remember(function):
    entries = {}
    evict(entries)

    def wrapper(*args, **kwargs):
        key = arguments(function, args, kwargs, ignore=("session",))
        if key not in entries:
            entries[key] = function(*args, **kwargs)
        return entries[key]

    return wrapper
