_KCAL = {"oats": 150, "milk": 105, "honey": 64, "banana": 96}
_portions: dict[str, list[int]] = {}


def meal_energy(meal: str) -> int:  # expect: suspect half-updated-on-error
    """Kilocalories in a meal written like 'oats + milk'."""
    if meal not in _portions:
        parts = _portions[meal] = []
        for item in meal.split("+"):
            parts.append(_KCAL[item.strip()])
    return sum(_portions[meal])
