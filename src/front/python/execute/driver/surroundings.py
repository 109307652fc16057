"""Histories in which the working folder or the environment changes, alike in both."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import Any

from .client import Call, Client
from .history import History, Role, Step
from .scalars import distinct

READS_FOLDER = {"abspath", "absolute", "cwd", "getcwd", "realpath", "relpath", "resolve"}
CALLS = 6
MARKERS = 3
VARIABLES = 3


def changed_surroundings(client: Client) -> Iterator[History]:
    calls = client.sample(CALLS)[:CALLS]
    # What is empty or left out often stands for the working folder.
    empty = {"()", "''", "[]", "None", "'.'"}
    rows = [row for row in client.domain.neighbours() if empty & set(row)]
    calls = distinct([*(Call(client.receivers[0], row) for row in rows[:2]), *calls])
    changes = [*_folder_changes(client), *_environment_changes(client, calls)]
    for before, after, view in changes:
        for call in calls:
            setup, receiver = client.named(call.receiver)
            probe = Step(client.text(call._replace(receiver=receiver)), Role.TARGET, True)
            steps = [Step(text, Role.SURROUNDINGS) for text in (*before, after)]
            yield [*steps[:-1], *setup, probe, steps[-1], probe._replace(view=view)]


def _folder_changes(client: Client) -> Iterator[tuple[list[str], str, str]]:
    if not client.code.names & READS_FOLDER:
        return
    prelude, folder = client.lab.prelude, client.variable("folder")
    system = prelude.module("os")
    start = f"{system}.chdir('/')"
    # Code that looks upwards for a marker file gives another answer only where there is one.
    constants = distinct(each for each in client.code.constants if isinstance(each, str))
    for marker in [each for each in constants if re.fullmatch(r"[\w-]*\.\w+", each)][:MARKERS]:
        path = f"{folder}.name + '/{marker}'"
        making = f"{system}.mkdir({path})" if marker[0] == "." else f"open({path}, 'w').close()"
        made = f"{folder} = {prelude.module('tempfile')}.TemporaryDirectory(); {making}"
        client.lab.trusted.add(made)
        nameless = f"ascii({{}}).replace({system}.path.realpath({folder}.name), 'FOLDER')"
        yield [made, start], f"{system}.chdir({folder}.name)", nameless
    yield [start], f"{system}.chdir({system}.path.dirname({system}.__file__))", "{}"


def _environment_changes(client: Client, calls: list[Call]) -> Iterator[tuple[list[str], str, str]]:
    texts = distinct(client.text(call) for call in calls)
    words = [each for each in client.code.constants if isinstance(each, str) and each.isalnum()]
    for name in _variables_read_again(client, texts)[:VARIABLES]:
        environment = f"{client.lab.prelude.module('os')}.environ"
        for value in distinct(["1", "a", *words[:2]]):
            unset = f"{environment}.pop({name!a}, None)"
            yield [unset], f"{environment}[{name!a}] = {value!a}", "{}"
        yield [f"{environment}[{name!a}] = '1'"], f"{environment}[{name!a}] = '2'", "{}"


def _variables_read_again(client: Client, calls: list[str]) -> list[str]:
    """A variable that only the first call reads is a setting that is filled lazily."""

    def watch() -> Iterator[list[str]]:
        read: list[str] = []
        kind: Any = type(os.environ)
        look_up = kind.__getitem__

        def noting(environment: object, name: str) -> object:
            read.append(name)
            return look_up(environment, name)

        kind.__getitem__ = noting
        for call in calls:
            client.lab.perform(call)
            yield distinct(name for name in read if isinstance(name, str))
            read.clear()

    names = [name for read in client.lab.in_fork(watch) for name in read]
    return [name for name in distinct(names) if names.count(name) > 1]
