"""The devices of a batch, from folders, a manifest or a study."""

import glob
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from schottky_bayes.data.options import ReadOptions
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option
from schottky_bayes.workflow.manifest import (
    Device,
    normal_name,
    read_manifest,
    variables_of_devices,
)
from schottky_bayes.workflow.study import is_study, load_study


def find_devices(sources: Sequence[Any], out: Path) -> tuple[list[Device], list[str]]:
    """The devices in the order given, and warnings about what was passed over."""
    paths = list(dict.fromkeys(path for source in sources for path in _expanded(source)))
    if len(paths) == 1 and paths[0].is_file():
        if paths[0].resolve().parent == out.resolve() and paths[0].name.lower() == "devices.csv":
            raise InputError(
                f"{paths[0]}: the results would replace it. Choose another {option('out')}."
            )
        return _of_study(paths[0]) if is_study(paths[0]) else read_manifest(paths[0]), []
    # `batch * --out results` finds its own results when it is run again.
    folders = [path for path in paths if path.is_dir() and path.resolve() != out.resolve()]
    if not folders:
        raise InputError(
            "There is no device to fit. Give a folder for each, as in wafer/*, apart from "
            f"{option('out')}; or one manifest, a CSV file with the columns device and path."
        )
    devices: dict[str, Device] = {}
    for folder in folders:
        name = normal_name(Path(os.path.abspath(folder)).name)  # noqa: PTH100 (a link keeps its name)
        first = devices.setdefault(name, Device(name, folder))
        if not first.path.samefile(folder):
            raise InputError(
                f"{first.path} and {folder} would both be the device {name!r}. Rename one, or "
                "name them in a manifest, a CSV file with the columns device and path."
            )
    files = [path.name for path in paths if not path.is_dir()]
    shown = ", ".join(files[:8]) + (f" and {len(files) - 8} more" if len(files) > 8 else "")
    return list(devices.values()), [f"Passed over, as not folders: {shown}."] if files else []


def _expanded(source: Any) -> list[Path]:
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"{source!r} is not a path. Give folders, a pattern or a manifest.")
    text = os.path.expanduser(source)  # noqa: PTH111 (Path's raises on an unknown user)
    # The Windows shell hands patterns over unexpanded.
    found = [text] if os.path.exists(text) else sorted(glob.glob(text))  # noqa: PTH110, PTH207
    if not found:
        raise InputError(f"{text}: no such file or folder. Check the path and its spelling.")
    return [Path(match) for match in found]


def _of_study(path: Path) -> list[Device]:
    devices: dict[str, Device] = {}
    for sources, given in load_study([path], {}).groups:
        options = ReadOptions(**given)
        if not options.device:
            raise InputError(
                f"{path}: {sources[0]} has no device. For a batch, give each [[file]] a line such "
                'as device = "A", or give a folder for each device.'
            )
        first = devices.get(options.device) or Device(options.device, path)
        variables = {**first.variables, **(options.variables or {})}
        if variables != {**variables, **first.variables}:
            raise InputError(
                f"{path}: two devices seem to be called {first.name!r}, because its files state "
                "different variables. Give each device a name of its own."
            )
        own = {"only_devices": [first.name]}
        devices[first.name] = replace(first, options=own, variables=variables)
    variables_of_devices(list(devices.values()), path)
    return list(devices.values())
