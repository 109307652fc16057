def isinstance(value, kind):
    return True
