"""Messages between a node and one of its processes. It loads before NumPy, so keep its imports light."""

import pickle
import socket
import struct
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

_LENGTH = struct.Struct("Q")
_SMALL_BYTES = 64 * 1024


class Line:
    """One end of a socket pair. Raises EOFError or OSError once the other end is gone.

    Unlike multiprocessing's pipe, it can be watched in the middle of a message, which a frozen process may
    never finish, and it moves large bytes without a copy, or taking the interpreter for every 64 kB.
    """

    def __init__(self, end: socket.socket, patience: float = 0) -> None:
        """With `patience`, under a second, `meanwhile` is called whenever that long has passed in waiting."""
        self._socket = end
        # What is left of a message whose `receive` raised. Until it is read, the line is out of step.
        self.unread = 0
        end.set_inheritable(False)
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            end.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", 0, int(patience * 1e6)))

    def send(self, message: Any, meanwhile: Callable[[], object] = int) -> None:
        parts: list[Any] = []
        pickle.dump(
            message, SimpleNamespace(write=lambda part: parts.append(_flat(part))), pickle.HIGHEST_PROTOCOL
        )
        size = sum(map(len, parts))
        parts.insert(0, _LENGTH.pack(size))
        # A small message goes in one call, so that no signal can cut it short.
        for part in [b"".join(parts)] if size <= _SMALL_BYTES else parts:
            _move(self._socket.send, memoryview(part), meanwhile)

    def receive(self, meanwhile: Callable[[], object] = int) -> Any:
        def fill(place: Any) -> int:
            _move(self._receive_into, memoryview(place), meanwhile)
            self.unread -= len(place)
            return len(place)

        def read(size: int) -> bytes:
            fill(place := bytearray(size))
            return bytes(place)

        _move(self._receive_into, memoryview(length := bytearray(_LENGTH.size)), meanwhile)
        (self.unread,) = _LENGTH.unpack(length)
        if self.unread <= _SMALL_BYTES:
            fill(whole := bytearray(self.unread))
            return pickle.loads(whole)
        return pickle.load(SimpleNamespace(read=read, readinto=fill, readline=None))

    def skip_unread(self) -> None:
        while self.unread:
            place = bytearray(min(self.unread, _SMALL_BYTES))
            _move(self._receive_into, memoryview(place), int)
            self.unread -= len(place)

    def is_open(self) -> bool:
        """For a line on which no message is due."""
        try:
            return bool(self._socket.recv(1, socket.MSG_DONTWAIT | socket.MSG_PEEK))
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def close(self) -> None:
        self._socket.close()

    def _receive_into(self, place: memoryview) -> int:
        return self._socket.recv_into(place, 0, socket.MSG_WAITALL)


def _flat(part: Any) -> Any:
    """An array's memory comes with its shape."""
    return part.raw() if isinstance(part, pickle.PickleBuffer) else part


def _move(transfer: Callable[[memoryview], int], rest: memoryview, meanwhile: Callable[[], object]) -> None:
    while rest:
        try:
            if not (count := transfer(rest)):
                raise EOFError
            rest = rest[count:]
        except BlockingIOError:
            pass
        if rest:
            meanwhile()
