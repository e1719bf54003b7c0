"""Run jobs on Dask, a few at a time, and outlive the workers."""

import importlib.util
import queue
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option
from schottky_bayes.wafer.jobs import Job, Outcome, failure, fit_job
from schottky_bayes.wafer.local_cluster import local_cluster

_JOBS_PER_THREAD = 3
_FEWEST_JOBS = 4
_POLL_SECONDS = 2.0
_KILLED = (
    "Its worker died while fitting it, also when it ran alone. It may need more memory: fit it "
    "with `schottky-bayes fit` to see."
)


def require_dask() -> None:
    if importlib.util.find_spec("distributed") is None:
        raise InputError(
            "Fitting in parallel needs Dask: pip install 'dask[distributed]'. Or give "
            f"{option('workers', '0')} to fit one device after another without it."
        )


@contextmanager
def connected(scheduler: Any, workers: int | None, most: int) -> Iterator[Any]:
    """A client of `scheduler` (an address, a cluster or a client), or of a new local cluster."""
    from dask.system import CPU_COUNT
    from distributed import Client

    distributed_client: Any = Client
    with ExitStack() as stack:
        if isinstance(scheduler, Client):
            yield scheduler
            return
        if scheduler is None:
            scheduler = stack.enter_context(local_cluster(min(workers or CPU_COUNT, most)))
        try:
            client = distributed_client(scheduler, set_as_default=False)
        except (OSError, TypeError, ValueError) as error:
            raise InputError(
                f"{option('scheduler', scheduler)}: cannot connect ({error}). Give the address "
                "that `dask scheduler` prints, as in tcp://HOST:8786."
            ) from None
        yield stack.enter_context(client)


def run_on(
    client: Any, jobs: Iterator[Job], waiting: Callable[[], None]
) -> Iterator[tuple[Job, Outcome]]:
    """Each job once, as it finishes. `waiting` is called while the cluster has no worker."""

    def window() -> int:
        threads = sum(client.nthreads().values())
        if not threads:
            waiting()
        return max(_FEWEST_JOBS, _JOBS_PER_THREAD * threads)

    # Dask blames every job that a dying worker held, the queued ones too.
    suspects = []
    for job, outcome in _stream(client, jobs, window):
        if outcome is None:
            suspects.append(job)
        else:
            yield job, outcome
    for job, outcome in _stream(client, iter(suspects), lambda: min(1, window())):
        yield job, outcome or Outcome(error=_KILLED)


def _stream(
    client: Any, jobs: Iterator[Job], window: Callable[[], int]
) -> Iterator[tuple[Job, Outcome | None]]:
    """Keep `window()` jobs in flight. The outcome is None if the job's worker died."""
    flying: dict[Any, Job] = {}
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while True:
        with _scheduler_needed(client):
            room = max(0, window() - len(flying))
        for job in islice(jobs, room):
            with _scheduler_needed(client):
                future = client.submit(fit_job, job, pure=False)
                future.add_done_callback(landed.put)
            flying[future] = job
        if not flying:
            return
        try:
            future = landed.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        with _scheduler_needed(client):
            outcome = _outcome(future)
        future.release()
        yield flying.pop(future), outcome


def _outcome(future: Any) -> Outcome | None:
    from distributed import KilledWorker

    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        return None
    except (CancelledError, OSError):
        raise
    except Exception as error:  # such as a worker that lacks the package
        return failure(error)
    return outcome


@contextmanager
def _scheduler_needed(client: Any) -> Iterator[None]:
    """Losing the scheduler is no fault of the devices, and ends the run."""
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise InputError(
            "The connection to the Dask scheduler was lost. The finished devices are kept: run "
            "the same command again to go on."
        ) from None
