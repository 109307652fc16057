"""Keeps checked code from doing damage by accident. It is no sandbox."""

from __future__ import annotations

import _posixsubprocess
import contextlib
import os
import resource
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

MEMORY_BYTES = 2 << 30
WRITING = os.O_WRONLY | os.O_RDWR | os.O_APPEND | os.O_CREAT | os.O_TRUNC

FILE_EVENTS = "chflags chmod chown link mkdir remove removexattr rename rmdir setxattr symlink"
PROCESS_EVENTS = "exec fork forkpty kill killpg posix_spawn spawn system"
SOCKET_EVENTS = "__new__ bind connect getaddrinfo gethostbyaddr gethostbyname getnameinfo sendto"
REFUSED = {
    **{f"os.{event}": "change a file" for event in [*FILE_EVENTS.split(), "truncate", "utime"]},
    **{f"os.{event}": "start or signal a process" for event in PROCESS_EVENTS.split()},
    **{f"socket.{event}": "use a socket" for event in SOCKET_EVENTS.split()},
    "subprocess.Popen": "start or signal a process",
    "syslog.syslog": "write to the system log",
}


class Guard:
    """Once made, it stays for the life of the process and of its forks."""

    def __init__(self) -> None:
        self.refusals: list[str] = []
        self._armed = True
        for limit, value in [
            (resource.RLIMIT_AS, MEMORY_BYTES),
            (resource.RLIMIT_FSIZE, 0),
            (resource.RLIMIT_CORE, 0),
        ]:
            # A tighter limit may be in force already, and macOS has none on address space.
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(limit, (value, value))
        # These raise no audit event.
        self._wrap(os, "mkfifo", "change a file")
        self._wrap(os, "mknod", "change a file")
        self._wrap(_posixsubprocess, "fork_exec", "start or signal a process")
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
        if event == "open" and args[2] & WRITING and args[0] != os.devnull:
            self._refuse("write a file")
        if event == "sqlite3.connect" and args[0] != ":memory:":
            self._refuse("open a database")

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
