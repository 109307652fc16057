# flags: --execute --timeout 10 --function badge
from functools import cache


class User:
    def __init__(self, number: int, name: str):
        self.number, self.name = number, name

    def __eq__(self, other):
        return self.number == other.number

    def __hash__(self):
        return self.number


@cache
def badge(user: User) -> str:  # expect: impure key-loses-information
    return user.name.upper()
