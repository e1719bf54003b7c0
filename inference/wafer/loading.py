"""Open the results of a batch again."""

import csv
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from schottky_bayes.devices.measured import DeviceNumber
from schottky_bayes.errors import InputError
from schottky_bayes.escape import csv_cell
from schottky_bayes.estimate import Estimate
from schottky_bayes.storage.documents import check_version
from schottky_bayes.wafer.ledger import DEVICES, STATISTICS, TABLE, Entry, digest_in
from schottky_bayes.wafer.result import BatchResult
from schottky_bayes.wafer.survey import survey_of
from schottky_bayes.workflow.manifest import Device


def holds_batch(path: Path) -> bool:
    if path.is_file():
        return path.name in (STATISTICS, TABLE)
    return (path / STATISTICS).is_file() and not any(
        (path / name).is_file() for name in ("posterior.nc", "comparison.json")
    )


def load_batch(path: Path) -> BatchResult:
    """The statistics are found again from each device's numbers. The remarks are as stored."""
    folder = path if path.is_dir() else path.parent
    try:
        document = json.loads((folder / STATISTICS).read_text(encoding="utf-8-sig"))
        check_version(document, folder / STATISTICS)
        plain = document.get("entries") or _entries_in_table(folder, document["failures"])
        entries = [_entry(own, document, folder) for own in plain]
        survey = survey_of(entries)
        remark = survey.trend.remark if survey.trend else ""
        warnings = [text for text in document["warnings"] if text != remark]
        survey = replace(survey, warnings=warnings, notes=document["notes"])
    except InputError:
        raise
    except OSError as error:
        raise InputError(
            f"{error.filename}: {error.strerror}. Give the whole folder of the batch, with its "
            "hidden files, or run the batch again."
        ) from None
    except (AttributeError, LookupError, TypeError, ValueError, csv.Error):
        raise InputError(
            f"{folder / STATISTICS}: this is not a batch of schottky-bayes, or it is damaged. Run "
            "the batch again, which keeps the finished devices."
        ) from None
    return BatchResult(folder, _survey=survey, _skipped=0)


def _entries_in_table(folder: Path, failures: Mapping[str, str]) -> list[dict[str, Any]]:
    """Earlier releases listed the devices only in the table, where a name may have been quoted."""
    with (folder / TABLE).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    entries = []
    for row in rows:
        cell = row["device"]
        name = cell[1:] if csv_cell(cell[1:]) == cell else cell
        places = {axis: float(row[axis]) if row[axis] else None for axis in "xy"}
        entries.append(
            {"device": name, "folder": "" if name in failures else row["folder"], **places}
        )
    return entries


def _entry(plain: Mapping[str, Any], document: Mapping[str, Any], folder: Path) -> Entry:
    name = plain["device"]
    variables = {key: values[name] for key, values in document.get("variables", {}).items()}
    device = Device(name, folder, plain["x"], plain["y"], variables=variables)
    if not plain["folder"]:
        measured = {key: Estimate(**own) for key, own in plain.get("measured", {}).items()}
        numbers = [DeviceNumber(**own) for own in plain.get("numbers", ())]
        return Entry(device, "", None, document["failures"][name], measured, numbers)
    digest = digest_in(folder / DEVICES / Path(plain["folder"]).name)
    return Entry(device, plain["folder"], digest, numbers=digest.numbers)
