# flags: --function square
def memo(fn):
    table = {}
    table.update({0: 1})
    def wrapper(n):
        if n not in table:
            table[n] = fn(n)
        return table[n]
    wrapper.clear = table.clear
    return wrapper
@memo
def square(n: int):  # expect: not-proved
    return n * n
