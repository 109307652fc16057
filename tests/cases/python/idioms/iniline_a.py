from functools import lru_cache


@lru_cache(maxsize=512, typed=True)
def option_line(name: str, value: bool | int | str) -> str:  # expect: pure
    if isinstance(value, bool):
        text = "yes" if value else "no"
    elif isinstance(value, int):
        text = str(value)
    elif isinstance(value, str):
        text = f'"{value}"'
    else:
        raise TypeError("unsupported option type")
    return name + " = " + text
