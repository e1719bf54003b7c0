"""A Dask cluster on this machine, held by a worker process of ours.

Held there, it is out of reach of Ctrl-C, at which each of its processes would print a traceback.
It also ends with this process however that ends, and never imports the user's script.
"""

import json
import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option
from schottky_bayes.workflow.worker import Worker, WorkerLost

_LOOPBACK = "127.0.0.1"
_CONFIGURATION = {
    # A job that was on a dying worker is tried again by us, alone, and not by the scheduler.
    "distributed.scheduler.allowed-failures": 0,
    # A fit has nothing to spill, so a paused worker would never resume.
    "distributed.worker.memory.pause": False,
    "distributed.worker.profile.enabled": False,
    # Dask's logs of past tasks would otherwise grow through a long run.
    "distributed.admin.low-level-log-length": 100,
}
_running: list[Any] = []
"""In the holding process, this keeps the cluster from being collected."""


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """Yield the address of a scheduler with so many single-threaded workers."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        closing(Worker(_start)) as holder,
    ):
        try:
            reply = json.loads(holder.ask(json.dumps([workers, scratch]).encode()))
        except WorkerLost as loss:
            reply = {"error": str(loss)}
        if "error" in reply:
            raise InputError(
                f"The workers did not start ({reply['error']}). Give {option('workers', '0')}."
            )
        yield reply["address"]


def _start(request: bytes) -> bytes:
    workers, scratch = json.loads(request)
    # Dask's processes complain when this one ends. A device's errors travel with its outcome.
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    try:
        import dask
        import distributed

        dask.config.set(_CONFIGURATION | {"temporary-directory": scratch})
        cluster: Any = distributed.LocalCluster
        _running.append(
            cluster(
                n_workers=workers,
                threads_per_worker=1,
                host=_LOOPBACK,
                dashboard_address=None,
                # Without a dashboard the scheduler still opens a port for its health checks.
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                silence_logs=logging.CRITICAL,
            )
        )
    except Exception as error:
        return json.dumps({"error": f"{type(error).__name__}: {error}"}).encode()
    return json.dumps({"address": _running[-1].scheduler_address}).encode()
