"""How well each mechanism is known, and the tests that say so."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Standing: TypeAlias = Literal["established", "shape", "possible"]

QUESTIONS = {
    "needed": "Do the curves need it?",
    "probable": "Is it probable?",
    "distinct": "Does the nearest rival fit clearly worse?",
    "robust": "Does it win on parts of the data?",
    "measured": "Do the data measure its parameters?",
    "physical": "Are its values physical?",
}


@dataclass(frozen=True)
class Outcome:
    test: str
    """A key of `QUESTIONS`."""
    passed: bool | None
    """None if the test could not be made."""
    detail: str
    """What was found, as a clause that can follow "because" or "but"."""


@dataclass(frozen=True)
class Assessment:
    """The tests of one part of the best contact."""

    name: str
    outcomes: tuple[Outcome, ...]

    @property
    def standing(self) -> Standing:
        if all(outcome.passed for outcome in self.outcomes):
            return "established"
        needed = all(outcome.passed for outcome in self.outcomes if outcome.test == "needed")
        return "shape" if needed else "possible"

    @property
    def objection(self) -> str:
        """The first reason why it is not established. A failure comes before an untried test."""
        ordered = sorted(self.outcomes, key=lambda outcome: outcome.passed is None)
        return next((outcome.detail for outcome in ordered if not outcome.passed), "")
