"""The error budget: where the width of each headline number's interval comes from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.findings import Finding
from schottky_bayes.physics.constants import name_at, name_of
from schottky_bayes.posterior.layout import Layout
from schottky_bayes.posterior.optimise.start import Start
from schottky_bayes.posterior.shared_misfit import added_covariance, loosened
from schottky_bayes.spelling import literal

OTHER_PRIORS = "other priors"
_STATED = ("area", "doping", "richardson")
_MENDS = {
    "noise": "average for longer, or measure more points",
    "misfit": "look for a missing mechanism, or fit a narrower {v_range}",
    "thermometer": "measure the temperature nearer to the contact, and give {thermometer}",
    "area": "measure the area, and give its error with {prior}",
    "doping": "add C-V data, which measure the doping",
    "richardson": "measure at more temperatures, or give the Richardson constant with {fix}",
    OTHER_PRIORS: "add C-V data or more temperatures, or give a {prior}",
}
_NAMES = {
    "misfit": "the model's misfit",
    "richardson": "the Richardson constant",
    OTHER_PRIORS: "the priors",
}


@dataclass(frozen=True)
class Budget:
    """The shares of one quantity's variance, which sum to 1. They come from a linear estimate."""

    quantity: str
    shares: Mapping[str, float]

    @property
    def largest(self) -> str:
        return max(self.shares, key=lambda source: self.shares[source])

    @property
    def mend(self) -> str:
        """What would narrow the interval most, as the remedy of a finding."""
        return f"To narrow {literal(self.quantity)}, {_MENDS[self.largest]}."


def headline_names(layout: Layout, room: float) -> list[str]:
    """The numbers that a fit is meant to find, and what a semilog line shows at `room`, in K."""
    facts, first = layout.facts, next(iter(layout.devices), "")
    own = [
        unknown.name
        for unknown in layout.unknowns
        if unknown.temperature in (None, room)
        and unknown.device in ("", first)
        and not facts[unknown.parameter].nuisance
        and (facts[unknown.parameter].role == "contact" or unknown.parameter == "doping")
    ]
    return [*own, *(name_of(name_at(name, room), first) for name in ("phi_apparent", "n_apparent"))]


def _covariances(start: Start) -> tuple[Array, dict[str, Array]]:
    """The fit's covariance of the physical coordinates, and that from each error of the data."""
    posterior, u, size = start.sampled, start.best.u, start.sampled.layout.physical
    exact = posterior.with_noise(replace(posterior.noise, thermal=0 * posterior.noise.thermal))
    with_thermometer, without = (
        np.linalg.inv(own.quadratic(u)[1][:size, :size]) for own in (posterior, exact)
    )
    misfit = added_covariance(posterior, u, start.misfit)[:size, :size]
    # The priors give the square of each covariance. The rest is from the data.
    noise = without - without @ without
    # Whatever lowers a point's weight is misfit, which more averaging would not remove.
    whole = loosened(start.posterior, start.closest.u, start.misfit).noise
    white = 1.0 if whole.loosened is None else float(np.mean(whole.weights * whole.loosened[:, 0]))
    return with_thermometer, {
        "noise": white * noise,
        "misfit": misfit + (1 - white) * noise,
        "thermometer": with_thermometer - with_thermometer @ with_thermometer - noise,
    }


def error_budgets(start: Start, coordinates: Array, draws: Mapping[str, Array]) -> list[Budget]:
    """`draws` holds the values of each quantity at the rows of `coordinates`."""
    posterior, (covariance, sources) = start.posterior, _covariances(start)
    layout, size = posterior.layout, posterior.layout.physical
    names = [n for n in headline_names(layout, posterior.observations.near_room) if n in draws]
    centred = coordinates[:, :size] - coordinates[:, :size].mean(axis=0)
    budgets = []
    for name in names:
        if name in layout.names:
            slope = np.eye(size)[layout.names.index(name)]
        else:
            slope = np.linalg.lstsq(centred, draws[name] - draws[name].mean(), rcond=None)[0]
        parts = {source: max(float(slope @ own @ slope), 0.0) for source, own in sources.items()}
        parts |= dict.fromkeys((*_STATED, OTHER_PRIORS), 0.0)
        for unknown, pull in zip(layout.unknowns, slope @ covariance, strict=False):
            parts[unknown.parameter if unknown.parameter in _STATED else OTHER_PRIORS] += pull**2
        total = sum(parts.values())
        budgets.append(
            Budget(name, {source: float(part / total) for source, part in parts.items()})
        )
    return budgets


def source_in_words(source: str) -> str:
    return _NAMES.get(source, f"the {source}")


def budget_findings(budgets: list[Budget]) -> Iterator[Finding]:
    """What to improve, for the first of the headline numbers."""
    for budget in budgets[:1]:
        source = budget.largest
        text = (
            f"The largest part of the variance of {budget.quantity}, "
            f"{100 * budget.shares[source]:.0f} %, comes from {source_in_words(source)}."
        )
        yield Finding("error-budget", text, budget.mend, "note")
