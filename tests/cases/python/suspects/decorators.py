from functools import wraps


def run_together(function):  # expect: suspect key-loses-information
    results = {}

    @wraps(function)
    def wrapper(*args):
        key = "".join(map(str, args))
        if key not in results:
            results[key] = function(*args)
        return results[key]

    return wrapper


def by_tuple(function):  # expect: unknown
    results = {}

    @wraps(function)
    def wrapper(*args):
        if args not in results:
            results[args] = function(*args)
        return results[args]

    return wrapper


def unfinished(function):  # expect: suspect half-updated-on-error
    results = {}

    def wrapper(*args):
        if args not in results:
            results[args] = entry = {}
            entry["value"] = function(*args)
        return results[args].get("value")

    return wrapper


def undone(function):  # expect: unknown
    results = {}

    def wrapper(*args):
        if args not in results:
            results[args] = entry = {}
            try:
                entry["value"] = function(*args)
            except BaseException:
                del results[args]
                raise
        return results[args].get("value")

    return wrapper
