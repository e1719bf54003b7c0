"""How the devices differ, in sentences and rows for every output."""

from collections import Counter

from schottky_bayes.devices.series import DeviceSeries, Scaling, Trend
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.estimate import Estimate, rounded
from schottky_bayes.findings import listed

HEADERS = ("device", "difference", "95 % interval", "verdict")
CAUTION = (
    "A real change is one between these devices. It shows an effect of the process only if devices "
    "that are made alike differ by less."
)
_IN_WORDS = {
    "area": "through the area",
    "edge": "along the edge",
    "fixture": "in the fixture, and not in the device",
}
CHANGES = {"real": "a real change", "possible": "perhaps a change", "not seen": "no change seen"}
_MILLI = ("eV", "V")


def signed(estimate: Estimate) -> tuple[str, str]:
    """The value with its unit, and the interval. Energies and voltages are in meV and mV."""
    unit = estimate.unit
    if unit in _MILLI:
        unit = f"m{unit}"
        estimate = Estimate(
            1e3 * estimate.median, 0, 1e3 * estimate.lower, 1e3 * estimate.upper, unit
        )
    median, lower, upper = rounded(estimate)
    return f"{'+' * (median[0] != '-')}{median} {unit}".strip(), f"{lower} to {upper}"


def rows(quantity: DeviceValues) -> list[list[str]]:
    """Under `HEADERS`: each device against the first that has the quantity."""
    first, *others = quantity.names
    found = {device: quantity.difference(first, device) for device in others}
    return [[device, *signed(own), CHANGES[own.change]] for device, own in found.items()]


def title(quantity: DeviceValues) -> str:
    basis = "Measured" if quantity.is_measured else "Fitted"
    return f"{basis} {quantity.name}, against {next(iter(quantity.names))}"


def verdict(series: DeviceSeries) -> str:
    """Which quantities really differ between the devices."""
    if not series.main:
        return "The devices have no number at a common temperature, so they cannot be compared."
    counts = Counter(own.quantity for own in series.quantities)
    # Of a quantity at several temperatures only one is judged here, so that one is named.
    outcomes = {
        own.name if counts[own.quantity] > 1 else own.quantity: own.differs for own in series.main
    }
    outcomes |= series.tested
    different, alike = (
        [name for name, own in outcomes.items() if own == way] for way in (True, False)
    )
    if not different:
        return f"No real difference between the devices is seen in {listed(alike, joint='or')}."
    rest = f" No real difference is seen in {listed(alike, joint='or')}." * bool(alike)
    return f"The devices really differ in {listed(different)}.{rest}"


def sentences(series: DeviceSeries) -> list[str]:
    """The scaling of each path, and the trends of the first quantity."""
    trends = (own for own in series.trends if own.quantity is series.main[0])
    powers = [_scaling(name, own) for name, own in series.scaling.items()]
    if powers and (
        others := [n for n, own in series.variables.items() if len(set(own.values())) > 1]
    ):
        powers.append(f"That holds only if {listed(others)} did not change these currents.")
    return [*powers, *map(_trend, trends)]


def lines(series: DeviceSeries | None) -> list[str]:
    """All that is said first, for an output that has no room for a table."""
    if series is None:
        return []
    found = [verdict(series)]
    for quantity in series.main[:1]:
        found += [
            f"{title(quantity)}:",
            *("{}: {} ({}), {}".format(*row) for row in rows(quantity)),
        ]
    return [*found, *sentences(series)]


def _scaling(path: str, scaling: Scaling) -> str:
    median, lower, upper = rounded(scaling)
    power = f"as the diameter to the power {median} ({lower} to {upper})"
    if scaling.place:
        return f"The {path} current flows {_IN_WORDS[scaling.place]}: it grows {power}."
    return (
        f"The {path} current grows {power}, which does not single out the area (2), the edge (1) "
        "or the fixture (0)."
    )


def _trend(trend: Trend) -> str:
    slope, quantity = trend.line.slope, trend.quantity
    name = f"ln {quantity.name}" if quantity.logarithmic else quantity.name
    size = "{} ({})".format(*signed(slope))
    is_clear = slope.lower > 0 or slope.upper < 0
    if trend.labels:
        first, other = trend.labels
        meaning = "more" if is_clear else "not clearly more"
        return (
            f"From {trend.variable} {first} to {other}, {name} changes by {size}, which is "
            f"{meaning} than the scatter between the devices."
        )
    rate = f"{size} for each unit of {trend.variable}"
    if not trend.line.is_straight:
        return f"{name} does not lie on a line against {trend.variable}. Its mean slope is {rate}."
    return f"{name} changes by {rate}{'' if is_clear else ', so no trend is seen'}."
