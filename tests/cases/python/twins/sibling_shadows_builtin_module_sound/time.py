def monotonic_ns() -> int:
    return 7
