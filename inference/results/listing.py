"""Every number of a result, each name with the one value that all tables give it."""

from dataclasses import dataclass, replace
from typing import Literal

from schottky_bayes.estimate import Estimate
from schottky_bayes.measured.apparent import QUANTITIES
from schottky_bayes.results.answer import Basis, KeyNumber
from schottky_bayes.results.comparison import Comparison, best_fit
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.status import fixed_estimates

Role = Literal["fitted", "derived", "fixed", "measured"]


@dataclass(frozen=True)
class Entry:
    name: str
    role: Role
    """What the quantity is in the first contact. One that the contact lacks is "measured"."""
    estimate: Estimate
    basis: Basis
    own: Estimate | None = None
    """The first contact's own value, where `estimate` is another one."""


def entries(result: FitResult | Comparison) -> dict[str, Entry]:
    """The first contact's parameters and derived quantities, and then the rest of the answer."""
    fit, answer = best_fit(result), result.answer
    groups: dict[Role, dict[str, Estimate]] = {
        "fitted": dict(fit.parameters),
        "derived": dict(fit.derived),
        "fixed": fixed_estimates(fit.state),
    }
    found = {
        name: Entry(name, role, estimate, "stated" if role == "fixed" else "one contact")
        for role, estimates in groups.items()
        for name, estimate in estimates.items()
    }
    # Any other name that the contact has, such as that of a user's own quantity, stays its own.
    measured = (
        KeyNumber.measured(number)
        for number in answer.measured.found
        if number.name not in found
        or (number.quantity in QUANTITIES and number.name in fit.derived)
    )
    for number in (*(n for n in answer.inferred if n.basis != "one contact"), *measured):
        for name in dict.fromkeys(filter(None, [number.stands_for, number.name])):
            if entry := found.get(name):
                own = entry.estimate
                estimate = replace(number.estimate, r_hat=own.r_hat, ess=own.ess)
                found[name] = Entry(name, entry.role, estimate, number.basis, own)
            else:
                role: Role = "measured" if number.basis == "measured" else "derived"
                found[name] = Entry(name, role, number.estimate, number.basis)
    return found
