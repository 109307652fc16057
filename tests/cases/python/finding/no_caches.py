import functools
import socket
import zlib


class Channel:
    def __init__(self):
        self._peer, self._decoder = None, zlib.decompressobj()

    def peer(self):  # expect: no-target
        if self._peer is None:
            self._peer = socket.create_connection(("localhost", 1))
        return self._peer

    def decode(self, data: bytes):  # expect: no-target
        if self._decoder.eof:
            self._decoder = zlib.decompressobj()
        return self._decoder.decompress(data)

    @functools.cached_property
    def notes(self):  # expect: no-target
        return {}


@functools.cache
def _slug(name: str):  # expect: pure
    return name.lower()


def statistics():  # expect: no-target
    return _slug.cache_info()


def announce(name: str, log):  # expect: no-target
    if _slug(name) == "root":
        log.warn(name)
    return len(name)


def link(name: str):  # expect: pure
    return "/" + _slug(name)
