"""A contact's own apparent barrier and ideality: the measured operation on its whole curve."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.measured.diode_line import fit_diode_line
from schottky_bayes.measured.forward import Forward
from schottky_bayes.measured.records import Window
from schottky_bayes.measured.stretches import Nodes, straight_stretches
from schottky_bayes.physics.constants import K_B
from schottky_bayes.physics.semilog import apparent_barrier
from schottky_bayes.posterior.likelihood import SAMPLING_TOLERANCE, Posterior
from schottky_bayes.posterior.observations import Conditions
from schottky_bayes.posterior.prediction import Predictor, in_chunks

_SWEEP_POINTS = 200
_STEPS = 4


class ContactLines:
    """The semilog lines of the reference contact at each fitted temperature.

    Each is fitted in the window of the readings. Where they have none, the window is found on the
    curve of the parameters `typical`.
    """

    def __init__(self, posterior: Posterior, windows: Iterable[Window], typical: Array) -> None:
        self._posterior = posterior
        self.temperatures = np.unique(posterior.observations.temperature)
        measured = {
            w.place.temperature: (w.voltages, w.weights)
            for w in windows
            if w.kind == "iv" and w.place.area is None and not w.is_second
        }
        each = [measured.get(t) or self._own_window(t, typical) for t in self.temperatures.tolist()]
        size = max(len(voltages) for voltages, _ in each)
        self._voltage = np.array([np.pad(v, (0, size - len(v)), "edge") for v, _ in each])
        self._weight = np.array([np.pad(w, (0, size - len(w))) for _, w in each])
        self._predict = self._predictor(self._voltage.ravel(), np.repeat(self.temperatures, size))

    def _predictor(self, voltage: Array, temperature: Array) -> Predictor:
        layout = self._posterior.layout
        at: Conditions = replace(layout.at_temperatures(temperature), kind="iv", voltage=voltage)
        return Predictor(self._posterior.contact, layout, at, as_read=False)

    def _own_window(
        self, temperature: float, typical: Array
    ) -> tuple[tuple[float, ...], tuple[float, ...]]:
        layout, kt = self._posterior.layout, K_B * temperature
        barrier = layout.binder(layout.at_temperatures(np.array([temperature])))(typical).get(
            "phi_b", 0.0
        )
        voltage = np.linspace(2 * kt, max(0.8 * float(np.max(barrier)), 12 * kt), _SWEEP_POINTS)
        current = self._predictor(voltage, np.full(voltage.size, temperature))(typical)[0]
        current = np.fmax(current, 1e-280)
        nodes = Nodes.of(Forward(voltage, current, temperature, 0.0), 0.0, 0.0)
        return next(iter(straight_stretches(nodes)), nodes).thinned()

    def __call__(self, x: Array, warming: Array | None = None) -> dict[str, Array]:
        """`phi_apparent`, `n_apparent` and `i_s`, each shaped (draws, temperatures).

        `warming` has that shape too, and says how much warmer than stated the contact is, in K.
        """

        def of_rows(rows: Array) -> Array:
            size = self._voltage.shape[1]
            warmer = 0.0 if warming is None else np.repeat(warming[rows], size, axis=1)
            current = self._predict(x[rows], warmer, SAMPLING_TOLERANCE / 100)
            line = fit_diode_line(
                self._voltage, current.reshape(-1, *self._voltage.shape), self._weight, _STEPS
            )
            return np.stack([line.slope, line.log_saturation], axis=1)

        slope, log_saturation = in_chunks(of_rows, np.arange(len(x)), self._voltage.size).swapaxes(
            0, 1
        )
        layout, found = self._posterior.layout, {}
        p = layout.binder(layout.at_temperatures(self.temperatures))(x)
        with np.errstate(all="ignore"):
            if "i_s" not in layout:
                found["phi_apparent"] = apparent_barrier(log_saturation, self.temperatures, p)
            found["n_apparent"] = slope / (K_B * self.temperatures)
            found["i_s"] = np.exp(np.minimum(log_saturation, 700.0))
        return found
