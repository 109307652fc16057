# flags: --function get_account
import functools

class Account:
    def __init__(self, name):
        self.name = name
        self.balance = 0
    def deposit(self, n):
        self.balance += n
@functools.lru_cache(maxsize=None)
def get_account(name: str):  # expect: not-proved
    return Account(name)
def pay(name: str, n: int):
    get_account(name).deposit(n)
