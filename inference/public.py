"""The wrapper around every public function and method."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from schottky_bayes.errors import unknown_name
from schottky_bayes.spelling import Keywords, spelling_as

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_RENAMED = {
    "save": {"out": "folder"},
    "simulate": {"fix": "parameters", "temperature": "temperatures"},
}
"""For each function, the options whose argument has another name."""

_IGNORED = {"fit": "models", "quick_fit": "models", "compare": "model"}
"""A study may name both `model` and `models`, and each function uses the one that it needs."""


def public(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Refuse a misspelt keyword at once, and have every message name keywords."""
    name, parameters = function.__name__, inspect.signature(function).parameters
    known = [p.name for p in parameters.values() if p.kind != p.VAR_POSITIONAL and p.name != "self"]

    @functools.wraps(function)
    def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        for keyword in [keyword for keyword in kwargs if keyword not in known]:
            if kwargs.pop(keyword) is not None and keyword != _IGNORED.get(name):
                raise unknown_name("keyword", keyword, known)
        with spelling_as(Keywords(_RENAMED.get(name, {}))):
            return function(*args, **kwargs)

    return wrapper
