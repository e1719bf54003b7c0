"""Whether contacts that one fit treats as alike really are."""

from collections.abc import Iterator

from schottky_bayes.devices.series import series_of_measured
from schottky_bayes.findings import Finding, listed
from schottky_bayes.measured.records import Measurements
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.spelling import placeholder


def pooling_findings(
    problem: Problem, measured: Measurements, *, described: bool
) -> Iterator[Finding]:
    layout = problem.posterior.layout
    series = series_of_measured(measured, problem.data)
    if series and "phi_b" in layout.columns:
        takes = {"phi_apparent": "phi_b", "n_apparent": "n"}
        # One stray capacitance moves the C-V line of a small contact more than that of a large one.
        takes |= {} if series.has_sizes else {"phi_cv": "phi_b", "doping_cv": "doping"}
        different = {
            own.quantity: takes[own.quantity]
            for own in series.main
            if takes.get(own.quantity) in layout.columns
            and takes[own.quantity] not in layout.per_device
            and own.differs
        }
        if different:
            names = ",".join(dict.fromkeys([*problem.settings.per_device, *different.values()]))
            yield Finding(
                "devices-differ",
                f"The devices differ in their measured {listed(different)}, but this fit gives "
                f"them one {listed(dict.fromkeys(different.values()))}.",
                f"Give {placeholder('per_device', names)}.",
            )
    areas = {
        c.area for c in problem.data if c.observable.sees_circuit and c.area and not c.per_area
    }
    if len(areas) > 1 and not layout.devices and not described:
        yield Finding(
            "sizes-differ",
            f"The contacts have different sizes ({listed(f'{own:.3g}' for own in sorted(areas))} "
            "cm2), and this fit lets resistance and leakage follow the area, as they seldom do.",
            'Make each size a device: give its [[file]] in a study.toml a line like device = "A".',
        )
