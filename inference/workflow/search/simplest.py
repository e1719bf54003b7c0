"""Make the best contact the simplest that describes the data, and not merely the closest."""

from collections import Counter
from dataclasses import replace
from functools import cache, partial, reduce
from operator import and_

from schottky_bayes.workflow.search.exploring import Explorer
from schottky_bayes.workflow.search.rivalry import ClosestFits
from schottky_bayes.workflow.search.screening import Screened
from schottky_bayes.workflow.search.trimming import describes

_MOST_SET_ASIDE = 12


def choose_simplest(explorer: Explorer, refits: ClosestFits, closest: Screened) -> None:
    """Set aside each leader that does not describe the data, or that has a part it does not need.

    The ranking lets the shared misfit stand in for small parts, so a leader may miss the readings
    by more than is tolerated. A part that moves the curves by less than that misfit earns no
    evidence. The `closest` contact must describe the data.
    """
    problem, found = explorer.screen.problem, explorer.found
    is_adequate = cache(partial(describes, problem))
    failed: set[str] = set()
    for _ in range(_MOST_SET_ASIDE):
        best = explorer.ranked[0]
        if len(found) > 1 and best.name != closest.name and not is_adequate(best):
            failed.add(found.pop(best.name).name)
            continue
        smaller = [own for own in explorer.drops(best) if own.name not in failed]
        explorer.fit(own for own in smaller if own.name not in found)
        if explorer.ranked[0] is not best:
            continue
        changes = refits.changes(best, [found[own.name] for own in smaller if own.name in found])
        if not (idle := [name for name, change in changes.items() if change <= 1]):
            return
        parts = Counter(best.name.split("+"))
        needed = reduce(and_, (Counter(name.split("+")) for name in idle))
        (least,) = parts - Counter(min(idle, key=changes.__getitem__).split("+"))
        del needed[best.contact.barrier.name]
        _earn_nothing(found, least, needed + Counter([least]))
    if closest.name in found and not is_adequate(explorer.ranked[0]):
        for entry in explorer.ranked[: explorer.ranked.index(found[closest.name])]:
            del found[entry.name]


def _earn_nothing(found: dict[str, Screened], idle: str, parts: Counter[str]) -> None:
    """Each contact with these parts gets the evidence that it has without the idle one.

    If that is not known, the contact is set aside.
    """
    for name, entry in list(found.items()):
        if Counter(own := name.split("+")) >= parts:
            own.remove(idle)
            if (smaller := found.get("+".join(own))) is None:
                del found[name]
            elif smaller.log_evidence < entry.log_evidence:
                found[name] = replace(entry, log_evidence=smaller.log_evidence)
