"""Saturation currents and idealities across temperatures, the input of the lines drawn there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.records import UNITS, ClassicalValue, Trace, segment
from schottky_bayes.measured.line import LineFit

_LEAST_SPAN = 5.0  # K; readings closer than this are repeats at one temperature


@dataclass(frozen=True)
class Reading:
    """What one curve, or one row of a table, gives. Whatever it does not give is NaN."""

    source: str
    temperature: float
    i_s: float = np.nan
    n: float = np.nan
    area: float = np.nan
    barrier: float = np.nan


@dataclass(frozen=True)
class TemperatureSeries:
    readings: Sequence[Reading]

    def column(self, name: str) -> Array:
        return np.array([getattr(reading, name) for reading in self.readings], dtype=float)

    def having(self, *names: str) -> "TemperatureSeries | None":
        """The readings that give all of `names`; None unless they span temperatures."""
        known = TemperatureSeries(
            [r for r in self.readings if np.isfinite([getattr(r, n) for n in names]).all()]
        )
        spread = known.readings and np.ptp(known.column("temperature")) >= _LEAST_SPAN
        return known if spread else None

    def estimates(self, method: str, **found: tuple[float, float]) -> Iterator[ClassicalValue]:
        temperature = self.column("temperature")
        span = float(temperature.min()), float(temperature.max())
        sources = list(dict.fromkeys(reading.source for reading in self.readings))
        source = sources[0] if len(sources) == 1 else f"{len(self.readings)} curves"
        for quantity, (value, error) in found.items():
            unit = UNITS[quantity]
            yield ClassicalValue(
                method, source, None, quantity, float(value), float(error), unit, span, "K"
            )


def series_trace(
    plot: str, x: Array, y: Array, line: LineFit | None, *reach: float, per_area: bool = False
) -> Trace:
    """All the points, with the line over them and on to `reach`."""
    line_x, line_y = segment(line, x, *reach) if line else (np.empty(0), np.empty(0))
    return Trace(plot, x, y, np.ones(x.size, dtype=bool), line_x, line_y, per_area=per_area)
