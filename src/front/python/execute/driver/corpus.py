"""Finds and parses the code that uses a package: its tests, doctests, README and own modules."""

from __future__ import annotations

import ast
import itertools
import os
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .scalars import distinct

FILES = 800
FILE_BYTES = 300_000
PARSED_BYTES = 600_000
FILES_PER_NAME = 6
TEST_FOLDERS = ("tests", "test", "testing")
PROMPTED = re.compile(r"^[ \t]*>>> (.*(?:\n[ \t]*\.\.\. .*)*)", re.MULTILINE)
FENCED = re.compile(r"^[ \t]*```\w*\n(.*?)^[ \t]*```", re.MULTILINE | re.DOTALL)
INDENTED = re.compile(r"(?<=\n\n)(?:(?:[ \t]+\S.*)?\n)+")


class Document(NamedTuple):
    path: Path
    # Its dotted name, if steps can import it.
    module: str | None
    code: list[ast.stmt]
    # Its doctests or code blocks, one after another.
    shown: list[ast.stmt]


class Corpus:
    """Nothing here is run. Parsing is rationed, so the first names asked for are served best."""

    def __init__(self, file: str, package: str) -> None:
        self._root = Path(os.environ["OBSPURE_IMPORT_ROOT"])
        self._package = package
        self._texts: dict[Path, str] = {}
        self._parsed: dict[Path, Document] = {}
        self._bytes_left = PARSED_BYTES
        for path in distinct(itertools.islice(self._paths(Path(file).absolute()), FILES)):
            text = _read(path)
            if package in text or self._module_of(path):
                self._texts[path] = text

    def mentioning(self, name: str) -> list[Document]:
        use = re.compile(rf"\.{name}\b|(?<!def )(?<!class )\b{name}\(")
        paths = (path for path, text in self._texts.items() if name in text and use.search(text))
        return list(filter(None, map(self._document, itertools.islice(paths, FILES_PER_NAME))))

    def strings_like(self, text: str) -> list[str]:
        """The commonest quoted strings of the same form, such as `de_DE` for `en_US`."""
        if text.isalpha() or len(text) > 40:
            return []
        kinds = {"[a-z]": str.islower, "[A-Z]": str.isupper, "[0-9]": str.isdigit}
        form = "".join(
            next((kind for kind, has in kinds.items() if has(letter)), re.escape(letter))
            for letter in text
        )
        found = re.findall(f"['\"]({form})['\"]", "".join(self._texts.values()))
        return [each for each, _ in Counter(found).most_common(5) if each != text]

    def modules_naming(self, names: list[str], home: str) -> Iterator[str]:
        """The package's modules that mention the module `home` and one of its `names`."""
        wanted = [re.compile(rf"\b({each})\b") for each in (home.split(".")[-1], "|".join(names))]
        for path, text in self._texts.items() if names else []:
            if all(each.search(text) for each in wanted) and (module := self._module_of(path)):
                yield module

    def fixtures_for(self, document: Document) -> Document | None:
        path = document.path.with_name("conftest.py")
        return self._document(path) if path in self._texts and path != document.path else None

    def _paths(self, file: Path) -> Iterator[Path]:
        yield file
        project = self._root.parent if self._root.name in ("src", "lib") else self._root
        yield from sorted(project.glob("README*"))
        # A wheel's README is in its metadata.
        yield from sorted(self._root.glob(f"{self._package}[-._]*.dist-info/METADATA"))
        yield from sorted(project.glob("test*.py"))
        for folder in (self._root / self._package, project):
            for tests in TEST_FOLDERS:
                yield from _files_below(folder / tests, (".py",))
        yield from _files_below(self._root / self._package, (".py",))
        yield from _files_below(project / "docs", (".md", ".rst"))

    def _module_of(self, path: Path) -> str | None:
        if path.suffix != ".py" or not path.is_relative_to(self._root):
            return None
        parts = path.relative_to(self._root).with_suffix("").parts
        name = ".".join(part for part in parts if part != "__init__")
        return name if parts[0] == self._package and is_importable(name) else None

    def _document(self, path: Path) -> Document | None:
        text = self._texts[path]
        if path not in self._parsed and len(text) <= self._bytes_left:
            self._bytes_left -= len(text)
            blocks = [re.sub(r"\n[ \t]*\.\.\. ", "\n", each) for each in PROMPTED.findall(text)]
            if path.suffix != ".py":
                blocks[:0] = map(textwrap.dedent, FENCED.findall(text) or INDENTED.findall(text))
            code = _statements(text) if path.suffix == ".py" else []
            shown = [statement for block in blocks for statement in _statements(block)]
            self._parsed[path] = Document(path, self._module_of(path), code, shown)
        return self._parsed.get(path)


def is_importable(module: str) -> bool:
    """Whether a client would import this module of the package."""
    inner = module.split(".")[1:]
    return not any(
        part.startswith("test_") or part in (*TEST_FOLDERS, "__main__") for part in inner
    )


def _files_below(folder: Path, suffixes: tuple[str, ...]) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders.sort()
        yield from (Path(parent, name) for name in sorted(names) if name.endswith(suffixes))


def _read(path: Path) -> str:
    try:
        is_fit = path.is_file() and path.stat().st_size <= FILE_BYTES
        return path.read_text("utf-8", "replace") if is_fit else ""
    except OSError:
        return ""


def _statements(text: str) -> list[ast.stmt]:
    try:
        return ast.parse(text).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
