"""Correct caches of any size. Each function writes into a folder and gives its count of targets."""

from pathlib import Path

PYTHON_CACHE = """
_memo{k}: dict[int, int] = {{}}

def f{k}(n: int) -> int:
    if n not in _memo{k}:
        r = 0
{body}
        _memo{k}[n] = r
    return _memo{k}[n]
"""

CORE_CACHE = """
int memo{k}[] := 0;
int f{k}(int n) {{
  if (memo{k}[n] == 0) {{
    r := 0;
{body}
    memo{k}[n] := r;
  }}
  return memo{k}[n];
}}
"""


def core_procedures(folder: Path, count: int) -> int:
    caches = (CORE_CACHE.format(k=k, body=f"r := n * n + {k};") for k in range(count))
    (folder / "library.op").write_text("".join(caches))
    return count


def core_branches(folder: Path, count: int) -> int:
    body = "\n".join(
        f"if (n > {k}) {{ r := r + {k}; }} else {{ r := r - n; }}" for k in range(count)
    )
    (folder / "library.op").write_text(CORE_CACHE.format(k=0, body=body))
    return 1


def python_functions(folder: Path, count: int) -> int:
    caches = (PYTHON_CACHE.format(k=k, body=f"        r = n * n + {k}") for k in range(count))
    (folder / "library.py").write_text("".join(caches))
    return count


def python_branches(folder: Path, count: int) -> int:
    body = "\n".join(f"        if n > {k}: r += {k}" for k in range(count))
    (folder / "library.py").write_text(PYTHON_CACHE.format(k=0, body=body))
    return 1


def python_modules(folder: Path, count: int) -> int:
    """One package, in which each module calls a helper of the next up a binary tree."""
    package = folder / "package"
    package.mkdir()
    (package / "__init__.py").touch()
    for k in range(count):
        helper = f"from .m{(k - 1) // 2} import step as inner\n" if k else "inner = abs\n"
        helper += f"def step(n: int) -> int:\n    return inner(n) + {k}\n"
        cache = PYTHON_CACHE.format(k=k, body="        r = step(n)")
        (package / f"m{k}.py").write_text(helper + cache)
    return count


SHAPES = [core_procedures, core_branches, python_functions, python_branches, python_modules]
