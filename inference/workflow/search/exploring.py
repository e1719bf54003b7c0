"""Walk among the contacts by least squares: add a component, drop one, or swap the barrier.

A barrier model can imitate a missing path, and then no path pays for itself. So several barrier
models are grown side by side, and the barrier is swapped under each good set of components.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeAlias

from schottky_bayes.physics.component import TemperatureLaw
from schottky_bayes.physics.contact import Contact
from schottky_bayes.posterior.optimise.screen import Screen, values_without, without_shunt
from schottky_bayes.posterior.shared_misfit import ErrorModel
from schottky_bayes.workflow.parallel import Failure, Workers
from schottky_bayes.workflow.search.scope import MOST_COMPONENTS, Scope
from schottky_bayes.workflow.search.screening import (
    Prospect,
    Screened,
    has_second_contact,
    prospects,
    screened,
)

_BEAM = 3
# How many new contacts are fitted in a round of growth, and how many other barriers under the best.
_GROWN = 6
_SWAPPED = 3
# A round of growth must raise the score by this much for another to follow.
_PROGRESS = 4.0
# A contact that a linear estimate puts this far below the best is not fitted.
_HOPELESS = 10.0
# A barrier model that has stayed this far below the best is not swapped in again.
_FAR_BEHIND = 50.0
_SCANS_IN_A_TASK = 6
_STAND_INS = 3
_MOST_WALKS = 5
_MOST_DETOURS = 2

_Parent: TypeAlias = tuple[Screened, Contact, Mapping[str, float]]
"""A fit, and the part of its contact and of its values to which a component is to be added."""


class Explorer:
    """Keeps the best optimum of each contact that it has fitted on one set of points."""

    def __init__(
        self,
        screen: Screen,
        scope: Scope,
        workers: Workers,
        report: Callable[[str, str], None],
        errors: ErrorModel | None = None,
    ) -> None:
        """`report` is told which contact was just tried, and which is the best so far."""
        self.screen, self._scope, self._workers = screen, scope, workers
        self._report, self._errors = report, errors
        self.found: dict[str, Screened] = {}
        self.failures: dict[str, str] = {}

    @property
    def ranked(self) -> list[Screened]:
        return sorted(self.found.values(), key=lambda entry: (-entry.score, entry.name))

    def fit(self, wanted: Iterable[Prospect], effort: int = 1, worth: float = -math.inf) -> None:
        """A contact whose log evidence stays below `worth` is fitted only roughly."""
        # The largest go first, so that no worker is left with a long one at the end.
        ordered = sorted(wanted, key=lambda prospect: -prospect.name.count("+"))
        tasks = {
            str(i): (self.screen, p, effort, worth, self._errors) for i, p in enumerate(ordered)
        }
        outcomes = {}
        for key, outcome in self._workers.each(screened, tasks):
            outcomes[key] = outcome
            self._report(ordered[int(key)].name, self.ranked[0].name if self.found else "")
        # The order of the tasks, and not that of the workers, settles a tie.
        for key, prospect in zip(tasks, ordered, strict=True):
            outcome, earlier = outcomes[key], self.found.get(prospect.name)
            if isinstance(outcome, Failure):
                self.failures[prospect.name] = outcome.reason
            elif outcome is not None and (earlier is None or outcome.score > earlier.score):
                self.found[prospect.name] = outcome

    def grow(self) -> None:
        """From the bare barriers, add whatever fills the misfit best, one component a round."""
        self.fit((Prospect(self._scope.bare(name).name, {}) for name in self._scope.barriers), 2)
        beam = self._first_beam()
        for size in range(MOST_COMPONENTS):
            if not beam:
                break
            before, known = self._growing[0].score, set(self.found)
            offered = self._additions([(e, e.contact, e.values) for e in beam], quick=True)
            self.fit(_most_promising(offered, _GROWN))
            if new := [entry for entry in self._growing if entry.name not in known]:
                # The more components have grown around a barrier, the less a swap finds.
                self.fit(self._swaps(new[0], self._good_barriers())[: _SWAPPED + 1 - size])
            beam = _varied([entry for entry in self._growing if entry.name not in known])
            if self._growing[0].score < before + _PROGRESS:
                break

    @property
    def _growing(self) -> list[Screened]:
        """A barrier with a second contact fits early and well, and then blocks the true paths."""
        single = [entry for entry in self.ranked if not has_second_contact(entry.contact.barrier)]
        return single or self.ranked

    def walk(self) -> None:
        """Go to the best contact among neighbours, and look beyond them from there."""
        visited: set[str] = set()
        for _ in range(_MOST_DETOURS):
            self._climb(visited)
            if not self.ranked or not self._detour():
                return
        self._climb(visited)

    def _detour(self) -> bool:
        """Add to the leaders of other barrier models, and say whether that gives a new best.

        The best barrier may only imitate a simpler one with a further path. A swap alone then
        loses, and so does that path alone.
        """
        best = self.ranked[0]
        leaders = {entry.contact.barrier.name: entry for entry in reversed(self._growing)}
        # A barrier that fits as well as the best would only repeat its additions.
        behind = [
            e for e in self.ranked if e in leaders.values() and e.score < best.score - _PROGRESS
        ]
        offered = self._additions([(e, e.contact, e.values) for e in behind[:_BEAM]], quick=True)
        offered.sort(key=lambda prospect: -prospect.promise)
        chosen = {
            prospect: parent
            for parent in behind[:_BEAM]
            for prospect in [p for p in offered if p.known == parent.values][:_STAND_INS]
        }
        self.fit(chosen, worth=best.log_evidence - _FAR_BEHIND)
        gained = [
            entry
            for prospect, parent in chosen.items()
            if (entry := self.found.get(prospect.name))
            and entry.score > max(parent.score + _PROGRESS, best.score - 2 * _HOPELESS)
        ]
        if gained and self.ranked[0] is best:
            # The new path may have made another one idle.
            self.fit(self._drops(max(gained, key=lambda entry: entry.score)))
        return self.ranked[0].name != best.name

    def _climb(self, visited: set[str]) -> None:
        """Try every neighbour of the best contact, until none of them is better."""
        barriers = list(self._scope.barriers)
        while (
            self.ranked
            and (best := self.ranked[0]).name not in visited
            and len(visited) < _MOST_WALKS
        ):
            worth = best.log_evidence - 2 * _HOPELESS
            again = (Prospect(best.name, values) for values in without_shunt(best.values))
            self.fit([*self._drops(best), *again], worth=worth)
            if self.ranked[0].name != best.name:
                continue
            visited.add(best.name)
            best = self.ranked[0]
            self.fit([*self._exchanges(best), *self._swaps(best, barriers)], worth=worth)
            near = (e for e in self.ranked if e.score > best.score - _FAR_BEHIND)
            barriers = list(dict.fromkeys(entry.contact.barrier.name for entry in near))

    def _exchanges(self, best: Screened) -> list[Prospect]:
        """Every addition, and the best stand-ins for each part, however little they promise.

        A stand-in is sized for the very gap that the part leaves, before the others bend to it.
        """
        contact = best.contact
        parents: list[_Parent] = [(best, contact, best.values)]
        for name, part in {part.name.split()[0]: part for part in contact.components}.items():
            if smaller := self._scope.changed(contact, drop=name):
                parents.append((best, smaller, values_without(best.values, part)))
        offered = sorted(self._additions(parents), key=lambda p: -p.promise)
        chosen = _most_promising((p for p in offered if p.promise > best.score - _HOPELESS), _GROWN)
        # A component that is never fitted would get a probability of zero, however well it hides.
        chosen += [p for p in offered if p.known == best.values]
        for _, _, known in parents[1:]:
            chosen += [p for p in offered if p.known == known][:_STAND_INS]
        return list({p.name: p for p in chosen}.values())

    def _first_beam(self) -> list[Screened]:
        """The best bare contacts, and the one that follows the forward branch most closely."""
        ranked, forward = self._growing, self._closest_forward()
        return list(dict.fromkeys([*ranked[:1], *forward[:1], *ranked[1:]]))[:_BEAM]

    def _good_barriers(self) -> list[str]:
        return list(dict.fromkeys(entry.contact.barrier.name for entry in self._closest_forward()))

    def _closest_forward(self) -> list[Screened]:
        """Ordered by how closely they follow the forward branch, or else by score."""
        return sorted(self._growing, key=lambda entry: round(entry.rms.get("forward", 0.0), 3))

    def _additions(self, parents: Sequence[_Parent], *, quick: bool = False) -> list[Prospect]:
        """Unless it is `quick`, a contact that fitted poorly before gets another start."""
        tasks: dict[str, tuple[object, ...]] = {}
        for number, (entry, contact, known) in enumerate(parents):
            larger = (self._scope.changed(contact, add=name) for name in self._scope.components)
            # Self-heating takes ten times as long to solve, so it waits for the best contact.
            names = [
                c.name
                for c in larger
                if c
                and (
                    c.name not in self.found
                    or (not quick and self.found[c.name].score < entry.score - _HOPELESS)
                )
                and not (len(c.heaters) > len(contact.heaters) and (quick or number))
            ]
            for first in range(0, len(names), _SCANS_IN_A_TASK):
                own = names[first : first + _SCANS_IN_A_TASK]
                tasks[f"{len(tasks):04}"] = self.screen, own, known, entry.score
        outcomes = sorted(self._workers.each(prospects, tasks), key=lambda pair: pair[0])
        return [p for _, outcome in outcomes if not isinstance(outcome, Failure) for p in outcome]

    def _drops(self, entry: Screened) -> list[Prospect]:
        contact = entry.contact
        smaller = (
            self._scope.changed(contact, drop=name)
            for name in dict.fromkeys(p.name for p in contact.named)
        )
        return [Prospect(other.name, entry.values) for other in smaller if other]

    def _swaps(self, entry: Screened, barriers: Iterable[str]) -> list[Prospect]:
        contact = entry.contact
        # A law that bends the old barrier with temperature may only imitate the new one.
        for law in contact.named:
            if isinstance(law, TemperatureLaw) and {"phi_b", "n"} & set(law.acts_on):
                contact = self._scope.changed(contact, drop=law.name) or contact
        others = [self._scope.changed(contact, barrier=name) for name in barriers]
        # A second contact takes the place of a path.
        others += [
            self._scope.changed(other, drop=path.name)
            for other in others
            if other and has_second_contact(other.barrier)
            for path in other.paths
            if "forward" in path.seen_in
        ]
        known = values_without(entry.values, contact.barrier)
        return [
            Prospect(other.name, known, line=entry.line)
            for other in others
            if other and other.name not in self.found
        ]


def _most_promising(offered: Iterable[Prospect], count: int) -> list[Prospect]:
    """Each contact once. Every parent gets its best, even if the others promise more."""
    best: dict[str, Prospect] = {}
    for prospect in sorted(offered, key=lambda prospect: -prospect.promise):
        best.setdefault(prospect.name, prospect)
    firsts = {tuple(p.known.values()): p for p in reversed(best.values())}
    return list(dict.fromkeys([*firsts.values(), *best.values()]))[:count]


def _varied(ranked: Sequence[Screened]) -> list[Screened]:
    """The best two, and the best with another barrier than the first."""
    other = [entry for entry in ranked if entry.contact.barrier is not ranked[0].contact.barrier]
    return list(dict.fromkeys([*ranked[:2], *other[:1], *ranked[2:]]))[:_BEAM]
