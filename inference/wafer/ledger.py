"""The output folder of a batch. It holds all the state, so a killed run can go on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from schottky_bayes.atomic import write_bytes, write_text
from schottky_bayes.devices.measured import DeviceNumber
from schottky_bayes.errors import InputError
from schottky_bayes.estimate import Estimate
from schottky_bayes.spelling import option
from schottky_bayes.storage.folder import check_folder_is_free, replacing_results
from schottky_bayes.storage.naming import folder_names
from schottky_bayes.wafer.digest import Digest
from schottky_bayes.wafer.jobs import Outcome
from schottky_bayes.workflow.manifest import Device

TABLE, STATISTICS, PAGE = "devices.csv", "batch.json", "report.html"
DIFFERENCES = "differences.csv"
SEARCHED = "searched-device"
"""The folder of the search whose contact is fitted to all devices."""
DEVICES = "devices"
_MARK = ".schottky-bayes-batch"
_RECEIPT = ".receipt.json"
"""Removed before a device's files are touched, and written after them."""


@dataclass(frozen=True, slots=True)
class Entry:
    """One line of the table."""

    device: Device
    folder: str
    """Within the output folder; empty for a device that failed."""
    digest: Digest | None
    error: str = ""
    measured: Mapping[str, Estimate] = field(default_factory=dict)
    """The measured numbers of a device that failed."""
    numbers: Sequence[DeviceNumber] = ()

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return self.digest.estimates if self.digest else self.measured

    @property
    def status(self) -> str:
        if self.digest is None:
            return "failed"
        return "converged" if self.digest.converged else "not converged"


def digest_in(folder: Path) -> Digest:
    return Digest.from_json(json.loads((folder / _RECEIPT).read_bytes())["digest"])


class Ledger:
    """In its methods, the name None stands for the search whose contact all devices get."""

    def __init__(self, out: Path, devices: Sequence[Device]) -> None:
        if not (out / _MARK).is_file():
            for name in (TABLE, STATISTICS, DIFFERENCES, PAGE, DEVICES, SEARCHED):
                if (out / name).exists():
                    raise InputError(
                        f"{out / name} exists, and no batch wrote it. Choose another "
                        f"{option('out')}."
                    )
        check_folder_is_free(out, overwrite=True, names=(TABLE, STATISTICS, PAGE))
        self._out = out
        self._folders = folder_names([device.name for device in devices])
        self._failed: dict[str | None, Outcome] = {}

    def holds(self, name: str | None, fingerprint: str) -> bool:
        """Whether this very job has been finished, and its files are still whole."""
        folder = self._folder(name)
        try:
            receipt = json.loads((folder / _RECEIPT).read_bytes())
            Digest.from_json(receipt["digest"])
            sizes = {file: (folder / file).stat().st_size for file in receipt["sizes"]}
            return bool(receipt["fingerprint"] == fingerprint and receipt["sizes"] == sizes)
        except (OSError, AttributeError, KeyError, TypeError, ValueError):
            return False

    def enter(self, name: str | None, fingerprint: str, outcome: Outcome) -> None:
        """Keep the outcome in place of all that was there. A failure is tried again next time."""
        folder = self._folder(name)
        self.mark()
        overviews = (self._out / overview for overview in (TABLE, STATISTICS, DIFFERENCES, PAGE))
        for stale in (*overviews, folder / _RECEIPT, *folder.glob(".*.partial*")):
            stale.unlink(missing_ok=True)
        if outcome.digest is None:
            self._failed[name] = outcome
            if folder.is_dir():
                with replacing_results(folder):
                    pass  # no numbers are better than those of other data
            return
        with replacing_results(folder) as stage:
            for file, content in outcome.files.items():
                write_bytes(stage / file, content)
        receipt = {
            "fingerprint": fingerprint,
            "sizes": {file: len(content) for file, content in outcome.files.items()},
            "digest": asdict(outcome.digest),
        }
        write_text(folder / _RECEIPT, json.dumps(receipt))

    def mark(self) -> None:
        self._out.mkdir(parents=True, exist_ok=True)
        (self._out / _MARK).touch()

    def entry(self, device: Device) -> Entry:
        if failed := self._failed.get(device.name):
            return Entry(device, "", None, failed.error, failed.measured, failed.numbers)
        folder = self._folder(device.name).relative_to(self._out).as_posix()
        digest = self.digest(device.name)
        return Entry(device, folder, digest, numbers=digest.numbers)

    def digest(self, name: str | None) -> Digest:
        return digest_in(self._folder(name))

    def _folder(self, name: str | None) -> Path:
        return self._out / SEARCHED if name is None else self._out / DEVICES / self._folders[name]
