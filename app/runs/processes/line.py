"""Messages between a node and one of its processes. It loads before NumPy, so keep its imports light."""

import pickle
import socket
import struct
from collections.abc import Callable
from typing import Any

_LENGTH = struct.Struct("Q")
_SMALL_BYTES = 64 * 1024


class Line:
    """One end of a socket pair. Raises EOFError or OSError once the other end is gone.

    Unlike multiprocessing's pipe, it can be watched in the middle of a message, which a frozen process may
    never finish, and it moves a large one without taking the interpreter for every 64 kB.
    """

    def __init__(self, end: socket.socket, patience: float = 0) -> None:
        """With `patience`, under a second, `meanwhile` is called whenever that long has passed in waiting."""
        self._socket = end
        # True after a `receive` that was left halfway, which puts the line out of step.
        self.is_amid_message = False
        end.set_inheritable(False)
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            end.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", 0, int(patience * 1e6)))

    def send(self, message: Any, meanwhile: Callable[[], object] = int) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        length = _LENGTH.pack(len(data))
        # A small message goes in one call, so that no signal can cut it short.
        for part in [length + data] if len(data) <= _SMALL_BYTES else [length, data]:
            _move(self._socket.send, memoryview(part), meanwhile)

    def receive(self, meanwhile: Callable[[], object] = int) -> bytearray:
        """A message that is still pickled: a fault in loading it is none of the line's."""
        (size,) = _LENGTH.unpack(self._read(_LENGTH.size, meanwhile))
        self.is_amid_message = True
        data = self._read(size, meanwhile)
        self.is_amid_message = False
        return data

    def is_open(self) -> bool:
        """For a line on which no message is due."""
        try:
            return bool(self._socket.recv(1, socket.MSG_DONTWAIT | socket.MSG_PEEK))
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def close(self) -> None:
        self._socket.close()

    def _read(self, size: int, meanwhile: Callable[[], object]) -> bytearray:
        data = bytearray(size)
        _move(lambda rest: self._socket.recv_into(rest, 0, socket.MSG_WAITALL), memoryview(data), meanwhile)
        return data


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
