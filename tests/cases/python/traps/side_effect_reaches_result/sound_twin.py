# Like write_in_assert_message.py, but the result does not read the log.
# flags: --all
_log = []


def f(n: int) -> int:  # expect: proved
    assert n > 0, _log.append(n)
    return n
