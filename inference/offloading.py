"""Hand a job to a process that has already loaded the slow libraries, if a command has one."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

_Result = TypeVar("_Result")
Starter: TypeAlias = Callable[[Callable[[], Any]], Callable[[], Any]]

STARTER: ContextVar[Starter | None] = ContextVar("starter", default=None)
"""Starts a job in that process, and returns a function that waits for its result."""


def started(job: Callable[[], _Result]) -> Callable[[], _Result]:
    """A function that returns the job's result. Without such a process, it does the job itself."""
    starter = STARTER.get()
    return job if starter is None else starter(job)
