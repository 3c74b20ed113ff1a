"""Runs one command of the compiler in a worker that is kept, and turns its status into an exception."""
from __future__ import annotations

import atexit
import os
import selectors
import signal
import socket
import struct
from collections.abc import Sequence
from contextlib import suppress

_PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "_worker")


class Error(Exception):
    """Any failure of mkc."""


class InputError(Error):
    """The chain, the question or an argument is wrong."""


class LimitError(Error):
    """The work passed a limit."""


class _Worker:
    """It is spawned and not forked, since a fork can hang the other threads of a library such as OpenBLAS."""

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        self._socket.setblocking(True)
        pipes = os.pipe(), os.pipe()
        self._pipes = [read for read, _ in pipes]
        ends = [theirs.detach(), *(write for _, write in pipes)]
        # An end may have a low number, if the interpreter lacks a standard stream. So each is first moved aside.
        spare = max(ends) + 1
        moves = [(end, spare + i) for i, end in enumerate(ends)] + [(spare + i, i) for i in range(3)]
        try:
            # In a group of its own, it does not get the Ctrl-C that is meant for the interpreter.
            self._process = os.posix_spawn(_PROGRAM, [_PROGRAM], os.environ, setpgroup=0, setsigmask=[],
                                           file_actions=[(os.POSIX_SPAWN_DUP2, *move) for move in moves])
        except OSError as failure:
            self.close()
            raise Error(f"cannot start `{_PROGRAM}`: {failure.strerror}") from failure
        finally:
            for end in ends:
                os.close(end)
        for pipe in self._pipes:
            os.set_blocking(pipe, False)

    def is_alive(self) -> bool:
        try:
            return self._socket.recv(1, socket.MSG_DONTWAIT) != b""
        except OSError as failure:
            return isinstance(failure, BlockingIOError)

    def ask(self, *fields: bytes) -> tuple[int | None, str, str]:
        """The status, or None if the worker has died; the output; and the diagnostics."""
        with suppress(ConnectionError):
            self._socket.sendall(b"".join(struct.pack("Q", len(field)) + field for field in fields))
        received = {pipe: bytearray() for pipe in self._pipes}
        with selectors.PollSelector() as selector:
            for each in [self._socket.fileno(), *self._pipes]:
                selector.register(each, selectors.EVENT_READ)
            is_done = False
            while not is_done:
                # Ctrl-C may reach another thread, and is then seen only between waits.
                is_done = any(key.fd not in received for key, _ in selector.select(0.1))
                for pipe, data in received.items():
                    with suppress(BlockingIOError):
                        while piece := os.read(pipe, 1 << 16):
                            data += piece
        status = None
        with suppress(ConnectionError):
            status = next(iter(self._socket.recv(1)), None)
        output, errors = (data.decode(errors="replace") for data in received.values())
        return status, output, errors.rstrip()

    def close(self) -> None:
        _workers.discard(self)
        self._socket.close()
        for pipe in self._pipes:
            os.close(pipe)

    def end(self) -> int | None:
        """Kills it, unless it has died. A program that ignores SIGCHLD gets no exit status."""
        try:
            if self.is_alive():
                os.killpg(self._process, signal.SIGKILL)
            self.close()
            return os.waitstatus_to_exitcode(os.waitpid(self._process, 0)[1])
        except (ChildProcessError, ProcessLookupError):
            return None


_workers: set[_Worker] = set()
_idle: list[_Worker] = []


def _forget_workers() -> None:
    """They belong to the parent of a fork."""
    _idle.clear()
    for worker in list(_workers):
        worker.close()


os.register_at_fork(after_in_child=_forget_workers)
atexit.register(_forget_workers)


def _take_worker() -> _Worker:
    """Each thread that is in a call has its own."""
    with suppress(IndexError):
        while not (worker := _idle.pop()).is_alive():
            worker.end()
        return worker
    _workers.add(worker := _Worker())
    return worker


def run(words: Sequence[str], source: bytes, key: str) -> tuple[str, str]:
    """The output and the remarks. Calls with one `key`, unless it is empty, share the stages that they run."""
    if any("\0" in word for word in words):
        raise InputError("an argument holds a zero byte")
    folder = "/"
    with suppress(OSError):
        folder = os.getcwd()
    line = b"".join(word.encode(errors="surrogateescape") + b"\0" for word in [folder, *words])
    worker = _take_worker()
    try:
        status, output, errors = worker.ask(key.encode(), line, source)
    except BaseException:
        worker.end()
        raise
    if status in (0, 1, 2):
        _idle.append(worker)
    else:
        # Work that reached a limit may have taken much memory, which this gives back.
        ending = worker.end()
        if status is None and ending == -signal.SIGKILL:
            raise LimitError("the system ended the work, most likely for want of memory")
        status = status or ending or None
    if status == 0:
        return output, errors
    kinds: dict[int | None, type[Error]] = {1: InputError, 2: InputError, 3: LimitError}
    raise kinds.get(status, Error)(errors or f"the work ended unexpectedly, with the status {status}")
