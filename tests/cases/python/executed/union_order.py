# flags: --execute --function first_choice
import functools
import typing


@functools.cache
def first_choice(hint: object):  # expect: impure key-loses-information
    return (typing.get_args(hint) or (hint,))[0]
