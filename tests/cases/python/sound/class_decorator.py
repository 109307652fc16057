class Memo:
    def __init__(self, f):
        self.f = f
        self.seen = {}

    def __call__(self, *args):
        if args not in self.seen:
            self.seen[args] = self.f(*args)
        return self.seen[args]


@Memo
def initials(first: str, last: str) -> str:  # expect: pure
    return first[:1] + "." + last[:1]
