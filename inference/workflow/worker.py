"""One worker process: both ends of the pipes to it.

The pools of `concurrent.futures` and joblib lose every task when one process dies, and their
processes outlive a parent that is killed. This worker is a fresh interpreter that never imports
the user's script, so it needs no `__main__` guard. It ends as soon as its input is closed, which
the system does however the parent ends.

This module imports only the standard library, so that a worker watches its parent from the start.
"""

import importlib
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO

from schottky_bayes.spelling import option

_READY = b"schottky-bayes worker ready\n"
_LENGTH_BYTES = 8
_STARTS = 2
_BOOTSTRAP = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {__name__} import serve; serve(*sys.argv[2:])"
)
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerLost(Exception):
    """The process ended without an answer. The message is for the user."""


class Worker:
    """A process that answers requests with `answer`, and is started again if it has died."""

    def __init__(self, answer: Callable[[bytes], bytes], preload: Sequence[str] = ()) -> None:
        """The process starts at once, and imports the modules in `preload` while it waits."""
        self._arguments = [answer.__module__, answer.__name__, *preload]
        self._closed = False
        self._changing = threading.Lock()
        self._asking = threading.Lock()
        self._start()

    def ask(self, request: bytes, time_limit: float | None = None) -> bytes:
        """The time limit, in seconds, does not count the process's start."""
        with self._asking:
            requests, replies = self._pipes()
            process, late = self._process, threading.Event()

            def stop() -> None:
                late.set()
                process.kill()

            timer = threading.Timer(time_limit or 0, stop)
            if time_limit:
                timer.start()
            try:
                _send(requests, request)
                return _receive(replies)
            except (OSError, EOFError):
                ending = self._ending()
                raise WorkerLost(
                    f"it was stopped at the time limit of {time_limit:g} s. Raise "
                    f"{option('time_limit')}."
                    if late.is_set()
                    else f"its worker process {ending}, which often means too little memory. Run "
                    "it again, with fewer processes if that happens twice."
                ) from None
            finally:
                if time_limit:
                    timer.cancel()
                    timer.join()
                if late.is_set():
                    self._ending()

    def close(self) -> None:
        """End the process now, even in the middle of a request from another thread."""
        with self._changing:
            self._closed = True
            self._process.kill()
        with self._asking:
            self._ending()

    def _start(self) -> None:
        path = json.dumps([str(entry) for entry in sys.path])
        self._ready = False
        # Ctrl-C must reach the parent alone, which then ends its workers without a traceback.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOTSTRAP, path, *self._arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if sys.__stderr__ is None else None,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        """Those of a process that is ready. One that died while it was idle costs no request."""
        for starts_left in range(_STARTS, -1, -1):
            requests, replies = self._process.stdin, self._process.stdout
            assert requests and replies
            if self._process.poll() is None:
                # Python's own start-up may print something first.
                self._ready = self._ready or any(line.endswith(_READY) for line in replies)
                if self._ready:
                    return requests, replies
            ending = self._ending()
            with self._changing, suppress(OSError):
                if starts_left and not self._closed:
                    self._start()
        raise WorkerLost(f"a worker process {ending} while it was starting.")

    def _ending(self) -> str:
        """Release the process, and say how it ended."""
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        status = self._process.wait()
        if status < 0:
            return f"was stopped by signal {-status} ({signal.strsignal(-status)})"
        return f"ended with status {status}"


def serve(module: str, function: str, *preload: str) -> None:
    """The worker's side: answer one request after another until the parent has gone."""
    # The pipes move to descriptors of their own, so that a `print` in a model cannot garble a
    # reply. On Windows, loading a DLL would also hang while a thread reads the standard input.
    incoming, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(_receive(incoming))
        finally:
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    answer = getattr(importlib.import_module(module), function)
    for name in preload:
        importlib.import_module(name)
    try:
        replies.write(_READY)
        replies.flush()
        while True:
            reply = answer(requests.get())
            sys.stdout.flush()
            _send(replies, reply)
    except OSError:
        os._exit(1)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    def exactly(count: int) -> bytes:
        content = pipe.read(count)
        if len(content) < count:
            raise EOFError
        return content

    return exactly(int.from_bytes(exactly(_LENGTH_BYTES)))
