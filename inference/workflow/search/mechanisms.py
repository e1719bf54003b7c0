"""Say what is known of the mechanisms, no more firmly than their standing allows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from schottky_bayes.checks.next_measurement import separating
from schottky_bayes.findings import listed
from schottky_bayes.physics.registry import all_parts
from schottky_bayes.results.standing import Assessment, Standing
from schottky_bayes.workflow.search.answer import Rival

# A part that the best contact lacks is excluded below this probability, unless it may be hidden.
_EXCLUDED = 0.02
_MOST_HIDDEN = 3
_WORTH_MEASURING = 2.0


@dataclass(frozen=True, eq=False)
class Mechanisms:
    assessments: Sequence[Assessment]
    """Of the best contact's parts, the barrier first."""
    groups: Sequence[list[str]]
    """For each of those parts, it and the others that can take its place."""
    hidden: Sequence[str]
    probabilities: Mapping[str, float]
    rivals: Sequence[Rival]

    @cached_property
    def standing(self) -> dict[str, Standing]:
        found: dict[str, Standing] = {
            name: "possible"
            for name, chance in self.probabilities.items()
            if chance >= _EXCLUDED or name in self.hidden
        }
        for assessment, group in zip(self.assessments, self.groups, strict=True):
            if assessment.standing == "shape":
                found |= dict.fromkeys(group, "shape")
        return found | {assessment.name: assessment.standing for assessment in self.assessments}

    def sentences(self) -> Iterator[str]:
        (barrier, barriers), *components = zip(self.assessments, self.groups, strict=True)
        if sure := [own.name for own in self.assessments if own.standing == "established"]:
            yield f"The data establish {self._shown(sure)}."
        if barrier.standing != "established":
            yield f"The barrier is {self._candidates(barrier, barriers)}."
        shapes = [(own, group) for own, group in components if own.standing == "shape"]
        for own, group in shapes:
            looks = getattr(all_parts()[own.name], "looks_like", "") or "a further part"
            yield f"The curves need {looks}: {self._candidates(own, group)}."
        if not components:
            yield "The data ask for no component beside the series resistance and a shunt."
        if idle := [own.name for own, _ in components if own.standing == "possible"]:
            yield f"The fit is nearly as close without {self._shown(idle, 'or')}."
        named = {name for group in self.groups for name in group}
        if others := [name for name in self.hidden if name not in named][:_MOST_HIDDEN]:
            yield f"The data cannot rule out {self._shown(others, 'or')}."
        for group in (barriers, *(group for _, group in shapes)):
            if len(group) > 1 and (way := self._to_separate(*group[:2])):
                yield f"To separate {group[0]} from {group[1]}, measure {way}."

    def _candidates(self, assessment: Assessment, group: Sequence[str]) -> str:
        doubt = "" if len(group) > 1 else f", but {assessment.objection}"
        return f"perhaps {self._shown(group, 'or')}{doubt}"

    def _shown(self, names: Sequence[str], joint: str = "and") -> str:
        def shown(name: str) -> str:
            chance = self.probabilities[name]
            words = "> 0.99" if chance > 0.99 else "< 0.01" if chance < 0.01 else f"{chance:.2f}"
            return f"{name} ({words})"

        return listed(map(shown, names), joint=joint)

    def _to_separate(self, first: str, second: str) -> str:
        """The sweep that would tell the two apart, or "" if no single one would."""

        def holder(name: str, other: str) -> Rival | None:
            parts = ((rival, rival.name.split("+")) for rival in self.rivals)
            return next((rival for rival, own in parts if name in own and other not in own), None)

        one, other = holder(first, second), holder(second, first)
        if one is None or other is None:
            return ""
        ways = separating((one.posterior, one.draws), (other.posterior, other.draws))
        return ways[0].measurement if ways and ways[0].gain >= _WORTH_MEASURING else ""
