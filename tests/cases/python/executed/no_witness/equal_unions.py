# flags: --execute --timeout 5 --function unwrapped
import functools
import time
import typing


@functools.cache
def unwrapped(hint):  # expect: not-impure
    is_list = typing.get_origin(hint) is list
    return typing.get_args(hint)[0] if is_list and time.time() else hint
