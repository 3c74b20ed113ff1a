"""Runs one command of the compiler, and turns its status into an exception."""
from __future__ import annotations

import os
import selectors
import signal
from collections.abc import Sequence
from contextlib import suppress

from . import _core


class Error(Exception):
    """Any failure of mkc. Its text is what the command line prints."""


class InputError(Error):
    """The chain, the question or an argument is wrong."""


class LimitError(Error):
    """The work passed a limit."""


def _read_all(pipes: Sequence[int]) -> list[str]:
    received = {pipe: bytearray() for pipe in pipes}
    with selectors.DefaultSelector() as selector:
        for pipe in pipes:
            selector.register(pipe, selectors.EVENT_READ)
        while selector.get_map():
            # Ctrl-C may reach another thread, and is then seen only between waits.
            for key, _ in selector.select(0.1):
                piece = os.read(key.fd, 1 << 20)
                received[key.fd] += piece
                if not piece:
                    selector.unregister(key.fd)
    return [data.decode(errors="replace") for data in received.values()]


def run(words: Sequence[str], source: bytes) -> tuple[str, str]:
    """The output and the remarks."""
    if any("\0" in word for word in words):
        raise InputError("an argument holds a zero byte")
    child, *pipes = _core.start(b"".join(word.encode(errors="surrogateescape") + b"\0" for word in words), source)
    status = None
    try:
        output, errors = _read_all(pipes)
    except BaseException:
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
        raise
    finally:
        for pipe in pipes:
            os.close(pipe)
        # A program that ignores SIGCHLD gets no status.
        with suppress(ChildProcessError):
            status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == 0 or (status is None and output and "error: " not in errors):
        return output, errors.rstrip()
    if status == -signal.SIGKILL:
        raise LimitError("the system ended the work, most likely for want of memory")
    kinds: dict[int | None, type[Error]] = {1: InputError, 2: InputError, 3: LimitError}
    raise kinds.get(status, Error)(errors.rstrip() or f"the work ended unexpectedly, with the status {status}")
