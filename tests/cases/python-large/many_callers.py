# More code calls the function than a slice follows, and any of it might pass `True` for `1`.
import functools


@functools.cache
def label(n: int, unit: str) -> str:  # expect: pure-if unchanged
    return f"{n} {unit}"


def label0(n: int) -> str:
    return label(n + 0, "m")


def label1(n: int) -> str:
    return label(n + 1, "m")


def label2(n: int) -> str:
    return label(n + 2, "m")


def label3(n: int) -> str:
    return label(n + 3, "m")


def label4(n: int) -> str:
    return label(n + 4, "m")


def label5(n: int) -> str:
    return label(n + 5, "m")


def label6(n: int) -> str:
    return label(n + 6, "m")


def label7(n: int) -> str:
    return label(n + 7, "m")


def label8(n: int) -> str:
    return label(n + 8, "m")


def label9(n: int) -> str:
    return label(n + 9, "m")


def label10(n: int) -> str:
    return label(n + 10, "m")


def label11(n: int) -> str:
    return label(n + 11, "m")


def label12(n: int) -> str:
    return label(n + 12, "m")


def label13(n: int) -> str:
    return label(n + 13, "m")


def label14(n: int) -> str:
    return label(n + 14, "m")


def label15(n: int) -> str:
    return label(n + 15, "m")


def label16(n: int) -> str:
    return label(n + 16, "m")


def label17(n: int) -> str:
    return label(n + 17, "m")


def label18(n: int) -> str:
    return label(n + 18, "m")


def label19(n: int) -> str:
    return label(n + 19, "m")
