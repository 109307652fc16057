# flags: --execute --timeout 10 --function total
_last = None
_sum = 0


def total(items: list[int]) -> int:  # expect: impure
    global _last, _sum
    if items != _last:
        _last, _sum = items, sum(items)
    return _sum
