"""The differences and trends of devices that were fitted one by one."""

from collections import Counter
from collections.abc import Mapping, Sequence

from schottky_bayes.devices.measured import SHARED_ERRORS, DeviceNumber, measured_values
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.measured.records import MEANINGS
from schottky_bayes.physics.constants import name_of
from schottky_bayes.wafer.digest import Digest
from schottky_bayes.wafer.ledger import Entry
from schottky_bayes.workflow.manifest import variables_of_devices


def series_of_batch(entries: Sequence[Entry], model: str) -> DeviceSeries | None:
    """Fitted numbers are compared only among the converged fits of `model`."""
    if len(entries) < 2:
        return None
    numbers = {entry.device.name: entry.numbers or _near_room(entry.digest) for entry in entries}
    fitted = {
        entry.device.name: entry.digest
        for entry in entries
        if entry.digest and entry.digest.converged and entry.digest.model == model
    }
    names = dict.fromkeys(name for digest in fitted.values() for name in digest.readings)
    measured = {number.quantity for own in numbers.values() for number in own}
    quantities = (_fitted(name, fitted) for name in names if name not in measured)
    # The first that gave any number is the one that the others are set against.
    order = sorted(numbers, key=lambda name: not (numbers[name] or name in fitted))
    return DeviceSeries(
        order,
        [*measured_values(numbers), *filter(None, quantities)],
        variables_of_devices([entry.device for entry in entries], "the batch"),
    )


def _near_room(digest: Digest | None) -> list[DeviceNumber]:
    """Earlier versions of a batch kept the measured numbers at one temperature only."""
    return (
        [
            DeviceNumber(
                name,
                digest.temperature,
                digest.estimates[name].unit,
                own.logarithmic,
                own.value,
                own.own,
                [own.common.get(source, 0.0) for source in SHARED_ERRORS],
            )
            for name, own in digest.readings.items()
            if name in MEANINGS and name != "i_s"
        ]
        if digest
        else []
    )


def _fitted(name: str, digests: Mapping[str, Digest]) -> DeviceValues | None:
    scales = {
        device: (digest.estimates[name].unit, digest.readings[name].logarithmic)
        for device, digest in digests.items()
        if name in digest.readings
    }
    unit, logarithmic = usual = Counter(scales.values()).most_common(1)[0][0]
    readings = {
        device: digests[device].readings[name] for device in scales if scales[device] == usual
    }
    if len(readings) < 2 or name in ("area", "i_offset"):
        return None
    constants = sorted({constant for own in readings.values() for constant in own.common})
    return DeviceValues(
        name,
        unit,
        False,
        logarithmic,
        {device: name_of(name, device) for device in readings},
        [own.value for own in readings.values()],
        [own.own for own in readings.values()],
        [[own.common.get(constant, 0.0) for constant in constants] for own in readings.values()],
    )
