from functools import lru_cache


@lru_cache(maxsize=32)
def kind(token: str) -> str:  # expect: pure
    match token.split():
        case []:
            return "empty"
        case [word] if word.isdigit():
            return "number"
        case _:
            return "words"
