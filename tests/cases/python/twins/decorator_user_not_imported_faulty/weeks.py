from .keep import keep


@keep
def days(count: int) -> int:
    return count * 7
