"""Refuses an operation before it does damage by accident. It is no sandbox.

Where the kernel confines the process as well, that catches what compiled code does.
"""

from __future__ import annotations

import contextlib
import importlib.machinery
import os
import resource
import sys
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any, NoReturn

MEMORY_BYTES = 2 << 30
WRITING = os.O_WRONLY | os.O_RDWR | os.O_APPEND | os.O_CREAT | os.O_TRUNC

FILE_EVENTS = "chflags chmod chown link mkdir remove removexattr rename rmdir setxattr symlink"
PROCESS_EVENTS = "exec fork forkpty kill killpg posix_spawn spawn system"
SOCKET_EVENTS = "bind connect getaddrinfo gethostbyaddr gethostbyname getnameinfo sendmsg sendto"
REFUSED = {
    **{f"os.{event}": "change a file" for event in [*FILE_EVENTS.split(), "truncate", "utime"]},
    **{f"os.{event}": "start or signal a process" for event in PROCESS_EVENTS.split()},
    **{f"socket.{event}": "use a socket" for event in SOCKET_EVENTS.split()},
    "subprocess.Popen": "start or signal a process",
    "syslog.syslog": "write to the system log",
}
# Functions of the standard library that raise no audit event, by module.
UNAUDITED = {
    "os": ("mkfifo mknod", "change a file"),
    "posix": ("mkfifo mknod", "change a file"),
    "readline": ("append_history_file write_history_file", "write a file"),
    "_dbm": ("open", "open a database"),
    "_gdbm": ("open", "open a database"),
    "_posixshmem": ("shm_open shm_unlink", "change a file"),
    "_posixsubprocess": ("fork_exec", "start or signal a process"),
}
# A pair of local sockets reaches nobody, and every event loop has one.
AF_UNIX = 1


class Guard:
    """Once made, it stays for the life of the process and of its forks."""

    def __init__(self) -> None:
        self.refusals: list[str] = []
        self._armed = True
        # A limit on file size would let a file be emptied, and then refuse its new content.
        for limit, value in [(resource.RLIMIT_AS, MEMORY_BYTES), (resource.RLIMIT_CORE, 0)]:
            # A tighter limit may be in force already, and macOS has none on address space.
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))
        for name in UNAUDITED.keys() & sys.modules.keys():
            self._wrap_unaudited(sys.modules[name])
        self._wrap_on_import(importlib.machinery.BuiltinImporter, is_static=True)
        self._wrap_on_import(importlib.machinery.ExtensionFileLoader, is_static=False)
        sys.addaudithook(self._audit)

    @contextlib.contextmanager
    def lifted(self) -> Iterator[None]:
        """For the driver's own forks and child processes."""
        self._armed = False
        try:
            yield
        finally:
            self._armed = True

    def _audit(self, event: str, args: tuple[Any, ...]) -> None:
        if not self._armed:
            return
        if event in REFUSED:
            self._refuse(REFUSED[event])
        if event == "socket.__new__" and args[1] != AF_UNIX:
            self._refuse("use a socket")
        if event == "open" and args[2] & WRITING and args[0] != os.devnull:
            self._refuse("write a file")
        if event == "sqlite3.connect" and args[0] != ":memory:":
            self._refuse("open a database")

    def _wrap_on_import(self, loader: Any, is_static: bool) -> None:
        """Importing them all beforehand would cost time, and `readline` takes over the terminal."""
        original = loader.exec_module

        def exec_module(*args: Any) -> None:
            original(*args)
            self._wrap_unaudited(args[-1])

        loader.exec_module = staticmethod(exec_module) if is_static else exec_module

    def _wrap_unaudited(self, module: ModuleType) -> None:
        names, action = UNAUDITED.get(module.__name__, ("", ""))
        for name in names.split():
            self._wrap(module, name, action)

    def _wrap(self, module: object, name: str, action: str) -> None:
        original: Callable[..., object] | None = getattr(module, name, None)
        if original is None:
            return

        def guarded(*args: object, **keywords: object) -> object:
            return self._refuse(action) if self._armed else original(*args, **keywords)

        setattr(module, name, guarded)

    def _refuse(self, action: str) -> NoReturn:
        self.refusals.append(action)
        raise PermissionError(f"obspure does not let checked code {action}")


def take_standard_streams() -> int:
    """Points them all at the null device, and returns what was standard output."""
    answer = os.dup(1)
    null = os.open(os.devnull, os.O_RDWR)
    for stream in range(3):
        os.dup2(null, stream)
    return answer


def is_refusal(error: BaseException) -> bool:
    """Whether the kernel refused something, as opposed to the code raising the error itself."""
    return isinstance(error, PermissionError) and error.errno is not None
