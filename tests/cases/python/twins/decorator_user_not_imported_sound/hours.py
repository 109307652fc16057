# The fixed twin of decorator_user_not_imported_faulty.
from .keep import keep


@keep
def minutes(count: int) -> int:  # expect: proved
    return count * 60
