# flags: --all
from functools import cache
from typing import NamedTuple


class Cat(NamedTuple):
    name: str


class Dog(NamedTuple):
    name: str


@cache
def f(pet: Cat | Dog) -> str:  # expect: not-proved
    return "meow" if isinstance(pet, Cat) else "woof"
