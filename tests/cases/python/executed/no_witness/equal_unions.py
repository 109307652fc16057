# flags: --execute --timeout 5 --function unwrapped
import functools
import typing


@functools.cache
def unwrapped(hint):  # expect: not-impure
    return typing.get_args(hint)[0] if typing.get_origin(hint) is list else hint
