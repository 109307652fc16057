# flags: --function size
_extra = iter(range(1000))


def len(text):
    return next(_extra)


def size(text: str) -> int:  # expect: suspect
    return len(text)
