"""Run tasks in worker processes, which know the outside components of this one."""

import pickle
import queue
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import cloudpickle
from threadpoolctl import threadpool_limits

from schottky_bayes.errors import InputError
from schottky_bayes.physics import registry
from schottky_bayes.physics.component import Component
from schottky_bayes.physics.model import Model
from schottky_bayes.posterior.settings import whole_number
from schottky_bayes.spelling import Spelling, current_spelling, option, spelling_as
from schottky_bayes.workflow.worker import Worker, WorkerLost

_Content = TypeVar("_Content")
_Outcome = TypeVar("_Outcome")
_WAKE_SECONDS = 0.2
"""On Windows, Ctrl-C does not end a wait that has no time limit."""
_PRELOADED = ("schottky_bayes.workflow.fit",)


@dataclass(frozen=True)
class Failure:
    """Why a task has no outcome."""

    reason: str


class Parcel(Generic[_Content]):
    """Carries its content to another process, together with the code of every outside part.

    It only ever travels between our own processes, and is never stored.
    """

    def __init__(self, content: _Content, *parts: Model | Component) -> None:
        self.content = content
        self._parts = parts

    def __reduce__(self) -> tuple[Any, ...]:
        registered = registry.outside_parts()
        with ExitStack() as stack:
            # A worker may be unable to import the module that defines a part.
            for name in _outside_modules([*registered, *self._parts]):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            return _unpacked, (cloudpickle.dumps((self.content, registered)),)

    def can_travel(self) -> bool:
        try:
            self.__reduce__()
        except Exception:  # outside code may hold a lock, an open file or the like
            return False
        return True


def _outside_modules(parts: list[Model | Component]) -> set[str]:
    code = (
        entry for part in parts for entry in (type(part), *vars(part).values()) if callable(entry)
    )
    names = {str(getattr(entry, "__module__", "")) for entry in code}
    ours = ("schottky_bayes", "numpy", "scipy", "__main__", *sys.stdlib_module_names)
    return {name for name in names if name in sys.modules and name.split(".")[0] not in ours}


def _unpacked(packed: bytes) -> Parcel[Any]:
    content, registered = cloudpickle.loads(packed)
    registry.adopt(registered)
    return Parcel(content)


def job_count(jobs: object) -> int:
    """The number of processes that the user asks for; by default one for each core."""
    if jobs is None:
        from joblib import cpu_count

        return int(cpu_count())
    return whole_number(jobs, option("jobs"), 1, 4096)


class Workers(AbstractContextManager["Workers"]):
    """Up to `jobs` processes, which start on entering and are ended on leaving.

    With one job and no time limit, tasks run in this process. A process that dies costs only the
    task that it held, and another takes its place.
    """

    def __init__(
        self, jobs: int, *parts: Model | Component, time_limit: float | None = None
    ) -> None:
        """`parts` are the models and components that the tasks hold. A task that runs for more
        than `time_limit` seconds is stopped, and fails.
        """
        self._time_limit = time_limit
        self._jobs = jobs
        self._parts = parts
        self._stack = ExitStack()
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        self._threads: ThreadPoolExecutor | None = None

    def __enter__(self) -> "Workers":
        if (self._jobs > 1 or self._time_limit) and Parcel(self._parts, *self._parts).can_travel():
            with ExitStack() as stack:
                # Each thread only waits for one process. They are joined after the processes end.
                self._threads = stack.enter_context(ThreadPoolExecutor(self._jobs))
                for _ in range(self._jobs):
                    worker = Worker(_answer, preload=_PRELOADED)
                    stack.callback(worker.close)
                    self._idle.put(worker)
                self._stack = stack.pop_all()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._stack.close()

    def each(
        self, work: Callable[..., _Outcome], tasks: Mapping[str, tuple[Any, ...]]
    ) -> Iterator[tuple[str, _Outcome | Failure]]:
        """Yield each task's name with `work(*arguments)`, in the order in which they finish.

        Tasks start in the order given, so put the longest first.
        """
        spelling = current_spelling()
        if self._threads is None:
            yield from ((name, _attempt(work, own, spelling)) for name, own in tasks.items())
            return
        names: dict[Future[bytes], str] = {}
        finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
        try:
            for name, arguments in tasks.items():
                request = pickle.dumps(Parcel((work, arguments, spelling), *self._parts))
                future = self._threads.submit(self._ask, request)
                names[future] = name
                future.add_done_callback(finished.put)
            while names:
                try:
                    future = finished.get(timeout=_WAKE_SECONDS)
                except queue.Empty:
                    continue
                yield names.pop(future), _guarded(pickle.loads, future.result())
        finally:
            for future in names:
                future.cancel()

    def _ask(self, request: bytes) -> bytes:
        worker = self._idle.get()
        try:
            return worker.ask(request, self._time_limit)
        except WorkerLost as loss:
            return pickle.dumps(Failure(str(loss)))
        finally:
            self._idle.put(worker)


def _answer(request: bytes) -> bytes:
    """What a worker does with each task. A task that cannot be unpacked or sent back fails."""

    def packed_outcome() -> bytes:
        return bytes(cloudpickle.dumps(_attempt(*pickle.loads(request).content)))

    reply = _guarded(packed_outcome)
    return pickle.dumps(reply) if isinstance(reply, Failure) else reply


def _attempt(
    work: Callable[..., _Outcome], arguments: tuple[Any, ...], spelling: Spelling
) -> _Outcome | Failure:
    # The rounding of linear algebra depends on the number of threads.
    with threadpool_limits(1), spelling_as(spelling):
        return _guarded(work, *arguments)


def _guarded(work: Callable[..., _Outcome], *arguments: Any) -> _Outcome | Failure:
    try:
        return work(*arguments)
    except InputError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("it ran out of memory. Close other programs, or use fewer processes.")
    except Exception as error:  # a bug in one outside model must not cost the others' work
        return Failure(f"{type(error).__name__}: {error}")
