"""Every observable and every branch, in the order in which their points are fitted."""

import importlib
import pkgutil
from collections.abc import Iterator
from pathlib import Path

from schottky_bayes.observables.observable import Observable


def _found() -> Iterator[Observable]:
    for file in pkgutil.iter_modules([str(Path(__file__).parent)], f"{__package__}."):
        entries = vars(importlib.import_module(file.name)).values() if file.name != __name__ else ()
        yield from (entry for entry in entries if isinstance(entry, Observable))


OBSERVABLES = {own.kind: own for own in sorted(_found(), key=lambda own: own.rank)}
BRANCHES = {branch.name: branch for own in OBSERVABLES.values() for branch in own.branches}
OBSERVABLE_OF = {branch.name: own for own in OBSERVABLES.values() for branch in own.branches}
"""The observable to which each branch belongs."""
BRANCH_CODES = {name: code for code, name in enumerate(BRANCHES)}
