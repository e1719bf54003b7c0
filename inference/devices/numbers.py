"""The public face of a series of devices, which every kind of result has."""

from collections.abc import Mapping
from typing import Any

from schottky_bayes.devices.series import DeviceSeries, Scaling
from schottky_bayes.devices.values import Difference
from schottky_bayes.errors import InputError
from schottky_bayes.escape import to_csv
from schottky_bayes.estimate import Estimate


class DeviceNumbers:
    """For a single device, the mappings are empty."""

    @property
    def _series(self) -> DeviceSeries | None:
        raise NotImplementedError

    @property
    def differences(self) -> Mapping[str, Difference]:
        """With several devices: each against the first, by names such as `phi_b[B]-phi_b[A]`.

        Each is an `Estimate` that also has `change`: `"real"`, `"possible"` or `"not seen"`.
        """
        return self._series.differences if self._series else {}

    @property
    def trends(self) -> Mapping[str, Estimate]:
        """The slope of each quantity against each variable, by names such as `phi_b per anneal`."""
        return {own.name: own.line.slope for own in self._series.trends} if self._series else {}

    @property
    def scaling(self) -> Mapping[str, Scaling]:
        """With several sizes: the power of the diameter with which each path's current grows.

        Each is an `Estimate` that also has `place`: `"area"`, `"edge"`, `"fixture"` or `""`.
        """
        return self._series.scaling if self._series else {}

    def differences_between(self, first: str, second: str) -> Mapping[str, Difference]:
        """`differences`, for any two devices.

        Args:
            first: The name of the device whose values are subtracted.
            second: The name of the other device.
        """
        if self._series is None:
            raise InputError("This result is of one device. Name the devices when you read them.")
        return self._series.between(first, second)


def document_keys(series: DeviceSeries | None) -> dict[str, Any]:
    """The keys that users read in summary.json, comparison.json and batch.json."""
    if series is None:
        return {}

    def entry(estimate: Estimate, *more: str) -> dict[str, Any]:
        return {key: getattr(estimate, key) for key in ("median", "lower", "upper", "unit", *more)}

    return {
        "differences": {name: entry(own, "change") for name, own in series.differences.items()},
        "trends": {
            own.name: entry(own.line.slope) | {"is_straight": own.line.is_straight}
            for own in series.trends
        },
        "scaling": {name: entry(own, "place") for name, own in series.scaling.items()},
    }


def differences_csv(series: DeviceSeries) -> str:
    rows = [
        (
            name,
            kind,
            *(own.get(key) for key in ("median", "lower", "upper", "unit")),
            own.get("change") or own.get("place"),
        )
        for kind, group in zip(
            ("difference", "trend", "scaling"), document_keys(series).values(), strict=True
        )
        for name, own in group.items()
    ]
    return to_csv(("name", "kind", "median", "lower", "upper", "unit", "verdict"), rows)
