"""Generates small caching modules: a correct design, or one with a slip or two."""

from __future__ import annotations

import random
import textwrap
from dataclasses import dataclass, field

# In each table, the first list is harmless in most designs and the second is not.
KEYS = (
    ["(a, b)", "(b, a)", "(a, b, RATE)", "(a, (b,))", "(a, b, 0)", "(type(a), a, b)"],
    ["a", "a + b", "hash((a, b))", "f'{a}{b}'", "(a % 3, b)", "(abs(a), b)", "frozenset((a, b))"],
)
BODIES = [
    "a * 3 + b",
    "a - b",
    "a * b",
    "a * RATE + b",
    "(a + b) * RATE",
    "12 // a + b",
    "12 // (a - b) + RATE",
    "(1, 2, 3)[b] + a",
    "f'{a}:{b}'",
    "str(a) * RATE",
    "None if a < b else a",
    "sum(i * a for i in range(b))",
    "max(a, b)",
    "(a, b)",
    "[a, b]",
    "[a * RATE]",
    "{'a': a, 'b': b}",
    "(a, [b])",
    "b if a <= 0 else (SELF(a - 1, b), a)",
]
LOOKUPS = (
    [
        "if key not in TABLE:\n    EVICT\n    TABLE[key] = BODY\nvalue = TABLE[key]",
        "try:\n    value = TABLE[key]\nexcept KeyError:\n    EVICT\n    value = TABLE[key] = BODY",
        "value = TABLE.get(key)\nif value is None:\n"
        "    value = BODY\n    EVICT\n    TABLE[key] = value",
        "if not (value := TABLE.get(key)):\n    value = TABLE[key] = BODY\n    EVICT",
        "EVICT\nvalue = TABLE.setdefault(key, BODY)",
        "value = TABLE.pop(key) if key in TABLE else BODY\nEVICT\nTABLE[key] = value",
        "if 'key' not in TABLE or TABLE['key'] != key:\n"
        "    TABLE['value'] = BODY\n    TABLE['key'] = key\nvalue = TABLE['value']",
        "entry = TABLE.get(b % 2)\nif entry is None or entry[0] != key:\n"
        "    entry = TABLE[b % 2] = (key, BODY)\nvalue = entry[1]",
        "row = TABLE.setdefault(b, {})\nif key not in row:\n    row[key] = BODY\nvalue = row[key]",
    ],
    [
        "if key not in TABLE:\n    TABLE[key] = BODY\n    EVICT\nvalue = TABLE[key]",
        "if key not in TABLE:\n    TABLE[key] = 0\n    TABLE[key] = BODY\nvalue = TABLE[key]",
        "if TABLE.get('key') != key:\n"
        "    TABLE['key'] = key\n    TABLE['value'] = BODY\nvalue = TABLE.get('value')",
        "entry = TABLE.get(b % 2)\nif entry is None:\n"
        "    entry = TABLE[b % 2] = (key, BODY)\nvalue = entry[1]",
        "if key in TABLE:\n    return TABLE[key]\nvalue = None\ntry:\n    value = BODY\n"
        "finally:\n    TABLE[key] = value",
        "value = TABLE.get(key)\nif value is None:\n    value = BODY\n    TABLE[b, a] = value",
    ],
)
EVICTIONS = [
    "pass",
    "pass",
    "if len(TABLE) > 2: TABLE.clear()",
    "if len(TABLE) > 2: TABLE.popitem()",
    "if len(TABLE) > 2: del TABLE[next(iter(TABLE))]",
]
CLEARING = (["CLEAR"], ["pass", "if rate > 1: CLEAR", "if rate == RATE + 1: CLEAR"])
SIBLINGS = (
    ["return None", "CLEAR", "SELF(n, n)", "return SELF(n, 1) == SELF(1, n)", "return len(TABLE)"],
    ["TABLE[n, n] = 7", "TABLE.setdefault((n, 1), n)", "SELF(n, 1).clear()"],
)
RESULTS = ["value", "value", "value", "copy.copy(value)", "copy.deepcopy(value)", "repr(value)"]
ANNOTATIONS = (["int", "int", ""], ["int | bool"])


@dataclass
class Module:
    source: str
    # The public operations as templates: `{o}` is an object, `{a}`, `{b}` and `{n}` are numbers.
    target: str
    call: str
    others: list[str] = field(default_factory=list)
    constructor: str | None = None
    # An expression for the only setting.
    setting: str = "_rate"
    takes_flags: bool = False


def generate(seed: int) -> Module:
    chance = random.Random(seed)

    def choose(options: tuple[list[str], list[str]]) -> str:
        return chance.choice(options[chance.random() < 0.14])

    host = chance.choice(["global", "default", "attribute", "closure", "lru", "object", "class"])
    is_method = host in ("object", "class")
    annotation = choose(ANNOTATIONS)
    parameters = f"a: {annotation}, b: int" if annotation else "a, b"
    result = chance.choice(RESULTS)
    core = f"key = {choose(KEYS)}\n{choose(LOOKUPS)}\nreturn {result}"
    setter = f"RATE = rate\n{choose(CLEARING)}"
    sibling = choose(SIBLINGS)
    own = "self, " * is_method

    if host == "lru":
        options = chance.choice(["", "(maxsize=2)", "(typed=True)", "(maxsize=None)"])
        definitions = [
            f"@functools.lru_cache{options}\n{_function('_compute', parameters, 'return BODY')}",
            _function("f", parameters, f"value = _compute(a, b)\nreturn {result}"),
        ]
        sibling = "return None" if "TABLE" in sibling else sibling
    elif host == "closure":
        wrapper = _function("wrapper", "a, b", core.replace("BODY", "function(a, b)"))
        decorator = f"seen = {{}}\n{wrapper}wrapper.table = seen\nreturn wrapper"
        definitions = [
            _function("_memo", "function", decorator.replace("TABLE", "seen")),
            f"@_memo\n{_function('f', parameters, 'return BODY')}",
        ]
    elif host == "default":
        definitions = [_function("f", f"{parameters}, memo=_table", core.replace("TABLE", "memo"))]
    else:
        definitions = [_function("f", own + parameters, core)]
        definitions += ["f.table = {}\n"] * (host == "attribute")
    others = ["other({n})"]
    definitions.append(_function("other", f"{own}n: int", sibling))
    if chance.random() < 0.6:
        others.append("set_rate({n})")
        declaration = "" if is_method else "global _rate\n"
        definitions.append(_function("set_rate", f"{own}rate: int", declaration + setter))

    if is_method:
        fields = "RATE = rate" + "\nTABLE = {}" * (host == "object")
        members = ["_table = {}\n"] * (host == "class")
        members += [_function("__init__", "self, rate: int", fields), *definitions]
        body = "class C:\n" + textwrap.indent("\n".join(members), "    ")
    else:
        body = "_rate = 2\n_table = {}\n\n" + "\n".join(definitions)
    prefix = "self." * is_method
    for placeholder, text in [
        ("BODY", f"({chance.choice(BODIES)})"),
        ("EVICT", chance.choice(EVICTIONS)),
        ("CLEAR", "_compute.cache_clear()" if host == "lru" else "TABLE.clear()"),
        ("TABLE", "f.table" if host in ("attribute", "closure") else f"{prefix}_table"),
        ("RATE", f"{prefix}_rate"),
        ("SELF", f"{prefix}f"),
    ]:
        body = body.replace(placeholder, text)

    receiver = "{o}." * is_method
    return Module(
        source=f"import copy\nimport functools\n\n{body}",
        target="C.f" if is_method else "f",
        call=receiver + "f({a}, {b})",
        others=[receiver + other for other in others],
        constructor="C({n})" if is_method else None,
        setting=f"{receiver}_rate",
        takes_flags="bool" in annotation,
    )


def _function(name: str, parameters: str, body: str) -> str:
    return f"def {name}({parameters}):\n{textwrap.indent(body, '    ')}\n"
