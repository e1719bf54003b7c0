"""What a classical method is given, and what it finds: numbers, plotted points and notes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.data.dataset import Curve
from schottky_bayes.findings import listed
from schottky_bayes.measured.line import LineFit
from schottky_bayes.physics.constants import K_B
from schottky_bayes.spelling import option

UNITS = {
    "phi_b": "eV",
    "n": "",
    "r_s": "ohm",
    "i_s": "A",
    "g": "",
    "richardson": "A/(cm2 K2)",
    "area_richardson": "A/K2",
    "sigma_s": "V",
    "rho2": "",
    "rho3": "V",
    "dphi_dn": "eV",
    "v_intercept": "V",
    "doping": "1/cm3",
    "c_i": "F/cm2",
    "n_ss": "1/(eV cm2)",
    "n_ss_without_r_s": "1/(eV cm2)",
    "e_a": "eV",
    "kappa": "",
    "phi_t": "eV",
    "fall": "%",
    "unexplained": "%",
}
"""Every quantity that a method reports. One that is a model's parameter has its name."""

COLUMNS = (
    *("method", "source", "temperature", "quantity", "value", "standard_error", "unit"),
    *("range_low", "range_high", "range_unit", "bias", "frequency"),
)
"""The headings of `ClassicalValue.cells`."""

_PER_AREA_UNITS = {"ohm": "ohm cm2", "A": "A/cm2"}
_OF_MATERIAL = ("richardson", "eps_r", "n_band_300", "m_eff")


@dataclass(frozen=True)
class ClassicalValue:
    """One number from one method."""

    method: str
    source: str
    """User text: escape it before showing it."""
    temperature: float | None
    """None for a line across temperatures."""
    quantity: str
    value: float
    error: float
    """The standard error from the scatter about the line; NaN where there is none."""
    unit: str
    fit_range: tuple[float, float]
    range_unit: str
    """V for one curve, K across temperatures."""
    curve: int | None = None
    """The curve's place in the data set."""
    bias: float | None = None
    """In V, for a line across temperatures at one bias."""
    frequency: float | None = None
    """In Hz, for a C-V curve."""

    @property
    def cells(self) -> tuple[str | float | None, ...]:
        what = self.method, self.source, self.temperature, self.quantity
        where = *self.fit_range, self.range_unit, self.bias, self.frequency
        return *what, self.value, self.error, self.unit, *where


@dataclass(frozen=True, eq=False)
class Trace:
    """One curve's points in one plot, and the line through those that were `used`."""

    plot: str
    x: Array
    y: Array
    used: Mask
    line_x: Array = field(default_factory=lambda: np.empty(0))
    line_y: Array = field(default_factory=lambda: np.empty(0))
    temperature: float | None = None
    curve: int | None = None
    per_area: bool = False
    variant: str = ""
    """Set on a second version of the same curve in the same plot."""
    bias: float | None = None
    """In V, for points across temperatures at one bias."""


@dataclass(frozen=True)
class Note:
    """What could not be given or should be doubted; `curve` is None if it holds for all."""

    text: str
    curve: int | None = None


Finding: TypeAlias = ClassicalValue | Trace | Note
Findings: TypeAlias = Iterator[Finding]


@dataclass(frozen=True, eq=False)
class Sweep:
    """A curve with the constants that hold for it, `area` among them if it is known."""

    index: int
    curve: Curve
    constants: Mapping[str, float]
    floor: float = 0.0
    """Currents below this are noise."""

    @property
    def temperature(self) -> float:
        if self.curve.temperature is None:
            raise ValueError("the curve has no temperature")
        return self.curve.temperature

    @property
    def kt(self) -> float:
        return K_B * self.temperature

    @property
    def prefactor(self) -> float | None:
        """area * richardson * T^2, if both are known."""
        if self.lacks("area", "richardson"):
            return None
        return self.constants["area"] * self.constants["richardson"] * self.temperature**2

    def lacks(self, *names: str) -> list[str]:
        return [name for name in names if name not in self.constants]

    def needs(self, what: str, *names: str) -> Note:
        """Name the options that would supply those of `names` that are missing."""
        lacking = self.lacks(*names)
        options = [option(name) for name in lacking if name in ("area", "doping")]
        if "c_i" in lacking:
            options.append(f"{option('fix', 'c_i=VALUE')} (the layer's capacitance in F/cm2)")
        if fixes := [name for name in lacking if name in _OF_MATERIAL]:
            several = f"{option('fix')} for {', '.join(fixes)}"
            instead = several if len(fixes) > 1 else option("fix", f"{fixes[0]}=VALUE")
            options.append(f"{option('material')} (or {instead})")
        return self.note(f"For {what}, give {listed(options)}.")

    def note(self, text: str) -> Note:
        return Note(text, self.index)

    def estimates(
        self, method: str, voltage: Array, **found: tuple[float, float]
    ) -> Iterator[ClassicalValue]:
        """Rows for quantities given as (value, error), fitted over `voltage`."""
        for quantity, (value, error) in found.items():
            unit = UNITS[quantity]
            yield ClassicalValue(
                method,
                self.curve.source,
                self.curve.temperature,
                quantity,
                float(value),
                float(error),
                _PER_AREA_UNITS.get(unit, unit) if self.curve.per_area else unit,
                (float(voltage.min()), float(voltage.max())),
                "V",
                self.index,
                frequency=self.curve.frequency if self.curve.kind == "cv" else None,
            )

    def trace(
        self,
        plot: str,
        x: Array,
        y: Array,
        used: Mask,
        line: tuple[Array, Array] | None = None,
        variant: str = "",
    ) -> Trace:
        line_x, line_y = line or (np.empty(0), np.empty(0))
        curve = self.curve
        return Trace(
            plot, x, y, used, line_x, line_y, curve.temperature, self.index, curve.per_area, variant
        )


def segment(line: LineFit, *through: Array | float) -> tuple[Array, Array]:
    """The ends of a line that spans every x in `through`."""
    x = np.hstack(through)
    ends = np.array([x.min(), x.max()])
    return ends, line(ends)
