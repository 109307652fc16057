"""Arguments and objects that the package's own tests, doctests and call sites use."""

from __future__ import annotations

import ast
import itertools
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .corpus import Corpus, Document
from .inlining import VARIANTS, Inliner
from .lab import Lab
from .operations import Arguments, Operation
from .scalars import distinct
from .sites import Imported, Names, Site, Sites

SITES = 40
EXAMPLES = 16
LONGEST = 300


class Example(NamedTuple):
    text: str
    # The labels of its class and of that class's bases.
    classes: tuple[str, ...]


class Examples:
    def __init__(self, lab: Lab, package: str, function: str) -> None:
        self._lab = lab
        self._package = package
        self._corpus = Corpus(lab.file, package)
        self._inliner = Inliner(lab.prelude, package, set(function.split(".")), self._passed)
        self._indexed: dict[Path, Sites] = {}
        self._arguments: dict[tuple[str, int], list[ast.AST]] = {}
        self._rows: dict[tuple[str, int, int], list[Arguments]] = {}
        self._described: dict[str, Example | None] = {}

    def rows(self, operation: Operation) -> list[Arguments]:
        """The arguments of its calls. Those that could not be made are left out."""
        key = (operation.name, id(operation.member), len(operation.parameters))
        if key not in self._rows:
            sites = self._calls_of(operation) if operation.parameters else []
            rows = distinct(row for site in sites for row in self._bound(site, operation))
            rows = [row for row in rows if any(row)][: 2 * EXAMPLES]
            self.evaluated(filter(None, itertools.chain(*rows)))
            made = [[self._described.get(text or "") for text in row] for row in rows]
            self._rows[key] = distinct(tuple(each and each.text for each in row) for row in made)
        return self._rows[key]

    def keywords(self, operation: Operation) -> list[str]:
        used = (
            each
            for site in self._calls_of(operation)
            for each in getattr(site.node, "keywords", [])
        )
        return distinct(each.arg for each in used if each.arg)

    def instances(self, owner: type, makers: Iterable[str], method: str = "") -> list[str]:
        """Results of the calls of `makers`, and objects on which `method` is used."""
        found = [
            self._texts(site.node, site.names)
            for name in makers
            for site in self._sites(name)
            if isinstance(site.node, ast.Call)
        ]
        found[:0] = map(self._receivers, self._sites(method))
        texts = distinct(text for group in found for text in group)[: 4 * EXAMPLES]
        return [each.text for each in self.evaluated(texts) if label(owner) in each.classes]

    def with_other_strings(self, text: str) -> list[str]:
        """The expression with its first string replaced by others of that form."""
        found = re.search(r"'([^'\\]+)'", text)
        others = self._corpus.strings_like(found[1]) if found else []
        return [text.replace(found[0], ascii(other)) for other in others if found]

    def modules_naming(self, names: list[str], home: str) -> Iterator[str]:
        return self._corpus.modules_naming(names, home)

    def evaluated(self, texts: Iterable[str]) -> list[Example]:
        """Without those that raise, are refused or take long."""
        wanted = distinct(texts)
        new = [text for text in wanted if text not in self._described]
        self._described.update(dict.fromkeys(new))
        for text, (literal, classes) in self._lab.describe(new, _summary).items():
            example = Example(literal or text, classes)
            self._described[text] = self._described[example.text] = example
        return distinct(filter(None, map(self._described.get, wanted)))

    def _calls_of(self, operation: Operation) -> list[Site]:
        """Without the calls of a method of that name on an object of another class."""
        is_class = isinstance(operation.member, type)
        sites = self._sites(
            getattr(operation.member, "__name__", "") if is_class else operation.name
        )
        function = operation.function
        if function is None or "." not in function.__qualname__ or is_class:
            return sites
        owners = {f"{function.__module__}.{function.__qualname__.rpartition('.')[0]}", label(type)}
        receivers = [self._receivers(site)[:1] for site in sites]
        self.evaluated(itertools.chain(*receivers))
        return [
            site
            for site, texts in zip(sites, receivers)
            if all(owners & {*each.classes} for each in self.evaluated(texts))
        ]

    def _receivers(self, site: Site) -> list[str]:
        used = site.node.func if isinstance(site.node, ast.Call) else site.node
        return self._texts(used.value, site.names) if isinstance(used, ast.Attribute) else []

    def _bound(self, site: Site, operation: Operation) -> Iterator[Arguments]:
        if not isinstance(site.node, ast.Call):
            return
        given = site.node.args
        by_position = itertools.takewhile(lambda each: not isinstance(each, ast.Starred), given)
        by_keyword = {each.arg: each.value for each in site.node.keywords}
        columns = []
        for parameter in operation.parameters:
            node = next(by_position, None) if parameter.by_position else None
            node = node or by_keyword.get(parameter.name)
            columns.append(self._texts(node, site.names) if node else [])
        for turn in range(max(map(len, columns))):
            yield tuple(column[turn % len(column)] if column else None for column in columns)

    def _passed(self, callee: str, position: int) -> list[ast.AST]:
        key = (callee, position)
        if key not in self._arguments:
            # A recursive question gets no answer.
            self._arguments[key] = []
            found = {
                ast.unparse(value): value
                for site in self._sites(callee)
                for argument in getattr(site.node, "args", [])[position : position + 1]
                for value in self._inliner.inlined(argument, site.names)
            }
            self._arguments[key] = list(found.values())[:VARIANTS]
        return self._arguments[key]

    def _texts(self, node: ast.AST, names: Names) -> list[str]:
        try:
            texts = [_operand(each) for each in self._inliner.inlined(node, names)]
        except (RecursionError, ValueError):
            return []
        return [text for text in texts if len(text) <= LONGEST]

    def _sites(self, name: str) -> list[Site]:
        documents = self._corpus.mentioning(name) if name.isidentifier() else []
        groups = [self._index(document).by_name[name] for document in documents]
        return list(filter(None, itertools.chain(*itertools.zip_longest(*groups))))[:SITES]

    def _index(self, document: Document) -> Sites:
        if document.path not in self._indexed:
            exported = vars(sys.modules[self._package])
            outer: Names = {name: Imported(self._package, name) for name in exported}
            outer[self._package] = Imported(self._package, None)
            beside = self._corpus.fixtures_for(document)
            fixtures = self._index(beside).names if beside else {}
            self._indexed[document.path] = Sites(document, outer, fixtures)
        return self._indexed[document.path]


def label(owner: type) -> str:
    return f"{owner.__module__}.{owner.__qualname__}"


def _summary(value: object) -> tuple[str | None, tuple[str, ...]]:
    """A number or a string is better written as it is than as it was computed."""
    is_literal = type(value) in (int, str) and len(ascii(value)) < LONGEST
    return ascii(value) if is_literal else None, tuple(map(label, type(value).__mro__))


def _operand(node: ast.AST) -> str:
    """Text that may be followed by an attribute or a subscript."""
    is_loose = isinstance(node, (ast.BinOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Lambda))
    return f"({ast.unparse(node)})" if is_loose else ast.unparse(node)
