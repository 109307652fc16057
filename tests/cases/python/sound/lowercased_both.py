_greetings = {}


def greet(name: str) -> str:  # expect: pure
    name = name.lower()
    return _greetings.setdefault(name, f"Hello, {name}")
