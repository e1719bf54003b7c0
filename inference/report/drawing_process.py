"""Draw a report's pictures in a second process, which loads its libraries during the fit.

Importing matplotlib, arviz and corner takes about as long as a plain fit. This module imports only
the standard library, so that a command can start that process before anything else.
"""

import gc
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from schottky_bayes.offloading import STARTER
from schottky_bayes.workflow.worker import Worker, WorkerLost


@contextmanager
def drawing_process(*, wanted: bool = True) -> Iterator[None]:
    """Within this block, `offloading.started` uses a second process if there is a core for it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ExitStack() as stack:
        if wanted and (cores or 1) > 1:
            with suppress(OSError):
                # The thread only waits for the process, and is joined after that has ended.
                thread = stack.enter_context(ThreadPoolExecutor(1))
                worker = Worker(_answer)
                stack.callback(worker.close)
                stack.callback(STARTER.reset, STARTER.set(partial(_start, worker, thread)))
                thread.submit(worker.ask, b"")
        yield


def _start(worker: Worker, thread: ThreadPoolExecutor, job: Callable[[], Any]) -> Callable[[], Any]:
    return partial(_collected, thread.submit(worker.ask, pickle.dumps(job)).result, job)


def _collected(reply: Callable[[], bytes], job: Callable[[], Any]) -> Any:
    """If the second process fails, this one does the job."""
    with suppress(WorkerLost):
        if result := reply():
            return pickle.loads(result)
    return job()


def _answer(request: bytes) -> bytes:
    """The second process's side. An empty request only prepares it, and an empty reply fails."""
    try:
        if request:
            return pickle.dumps(pickle.loads(request)())
        gc.set_threshold(1_000_000)  # imports and figures make many objects and little garbage
        # xarray and arviz would load these if they are installed. None makes an import fail.
        sys.modules.update(dict.fromkeys(("dask", "numba")))  # type: ignore[arg-type]
        from schottky_bayes.plotting.pictures import warm_up

        warm_up()
    except Exception:  # the parent then does the job itself, and reports what goes wrong
        pass
    return b""
