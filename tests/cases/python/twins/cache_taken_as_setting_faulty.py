# The target only reads a cache that another function fills.
# flags: --function=pay
_wage = 10
_payslips: dict[int, int] = {}


def set_wage(wage: int) -> None:
    global _wage
    _wage = wage


def warm(shifts: int) -> int:
    if shifts not in _payslips:
        _payslips[shifts] = shifts * _wage
    return _payslips[shifts]


def pay(shifts: int) -> int:  # expect: not-proved
    return _payslips[shifts] if shifts in _payslips else shifts * _wage
