def singleton(cls):
    made = {}

    def get(*args):
        if cls not in made:
            made[cls] = cls(*args)
        return made[cls]

    return get


@singleton
class Settings:  # expect: suspect key-omits-argument
    def __init__(self, path):
        self.path = path


@singleton
class Clock:  # expect: not-impure
    pass
