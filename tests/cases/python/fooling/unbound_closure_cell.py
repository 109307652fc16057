# flags: --function square
_c = {}
def square(n: int):  # expect: not-proved
    def result():
        return value
    if n not in _c:
        value = _c[n] = n * n
    return result()
