# The fixed twin of cache_taken_as_setting_faulty.
# flags: --function=pay
_wage = 10
_payslips: dict[int, int] = {}


def set_wage(wage: int) -> None:
    global _wage
    _wage = wage
    _payslips.clear()


def warm(shifts: int) -> int:
    if shifts not in _payslips:
        _payslips[shifts] = shifts * _wage
    return _payslips[shifts]


def pay(shifts: int) -> int:  # expect: proved
    return _payslips[shifts] if shifts in _payslips else shifts * _wage
