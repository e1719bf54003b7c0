"""Capacitance and conductance from the impedance that a potentiostat or an LCR meter wrote."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.data.remarks import NotACurve, Remarks
from schottky_bayes.data.tables.columns import Column
from schottky_bayes.data.tables.labels import Label
from schottky_bayes.data.units import Unit
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option

_LEAST_SWEEP = 0.01
"""V. A potentiostat holds one bias to within this."""


def with_capacitance(
    columns: list[Column],
    stated_frequency: Callable[[], float | None],
    where: str,
    remarks: Remarks,
) -> list[Column]:
    """Replace the impedance Z by the parallel C and G of 1/Z = G + i omega C.

    The DC current that flows meanwhile is a by-product, and is read only if --columns names it.
    """
    first = {c.quantity: c for c in reversed(columns) if c.readings.any()}
    parts = next((p for p in (("Z_re", "Z_im"), ("Z", "phase")) if set(p) <= set(first)), None)
    if parts is None or any(c.chosen and c.quantity in ("I", "R_ac") for c in columns):
        return columns
    one, other = (first[part] for part in parts)
    swept = [c for c in columns if c.quantity == "V" and not c.label.transform and c.readings.size]
    if all(np.ptp(c.readings) < _LEAST_SWEEP for c in swept):
        raise NotACurve(
            f"{where}: this is an impedance spectrum, and no column shows a sweep of the bias. A "
            "C-V curve needs one, which a potentiostat calls a Mott-Schottky measurement."
        )
    if "C" in first or "1/C2" in first:
        return columns
    frequency = first["f"].converted(where) if "f" in first else stated_frequency()
    if frequency is None:
        raise InputError(
            f"{where}: the frequency is needed to turn {one.title} and {other.title} into a "
            f"capacitance. Give {option('frequency')}."
        )
    admittance = 1 / _impedance(one, other, where)
    capacitance = admittance.imag / (2 * np.pi * np.asarray(frequency))
    if np.mean(capacitance < 0) > np.mean(capacitance > 0):
        capacitance = -capacitance
        remarks.warn(
            "reversed-reactance",
            where,
            f"{other.title} has the sign of an inductance. It was taken to be written with its "
            "sign reversed, as many programs do. Check the wiring if it is not.",
        )
    remarks.note(
        where,
        f"the parallel C and G are computed from the impedance in {one.title} and {other.title}.",
    )
    derived = {
        other: _derived(other, "C", Unit("F", 1, one.per_area, text="F"), capacitance),
        one: _derived(one, "G", Unit("S", 1, one.per_area, text="S"), admittance.real),
    }
    return [derived.get(c) or (c.meaning("") if c.quantity in ("I", "G") else c) for c in columns]


def _impedance(one: Column, other: Column, where: str) -> Array:
    sign = -1 if other.name.lstrip().startswith(("-", "\u2212")) else 1
    if other.quantity == "Z_im":
        return np.asarray(one.converted(where) + 1j * sign * other.converted(where))
    # A capacitor's phase is near 90 degrees, so the size shows the unit.
    in_degrees = np.abs(other.readings).max() > np.pi or "deg" in other.name.lower()
    angle = np.radians(other.raw) if in_degrees else other.raw
    return np.asarray(one.converted(where) * np.exp(1j * sign * angle))


def _derived(column: Column, quantity: str, unit: Unit, values: Array) -> Column:
    label = Label(quantity, unit, stated=column.label.stated)
    return replace(column, label=label, raw=np.where(np.isfinite(values), values, np.nan))
