"""The devices of a batch, from folders or from a manifest."""

import csv
import glob
import io
import math
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from schottky_bayes.data.sources import content_of
from schottky_bayes.errors import InputError, unknown_name
from schottky_bayes.spelling import option
from schottky_bayes.workflow.study import READ_KEYS, SETTING_KEYS

_OWN_COLUMNS = ("device", "path", "x", "y")
_TABLES = ("fix", "prior")
_OPTION_COLUMNS = tuple(
    key for key in (*READ_KEYS, *SETTING_KEYS) if key not in ("models", "seed", *_TABLES)
)


@dataclass(frozen=True, slots=True)
class Device:
    name: str
    """User text: escape it before showing it, and never use it as a path."""
    path: Path
    """A folder, a data file, a glob pattern or a study.toml."""
    x: float | None = None
    y: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


def find_devices(sources: Sequence[Any], out: Path) -> tuple[list[Device], list[str]]:
    """The devices in the order given, and warnings about what was passed over."""
    paths = list(dict.fromkeys(path for source in sources for path in _expanded(source)))
    if len(paths) == 1 and paths[0].is_file():
        if paths[0].resolve().parent == out.resolve() and paths[0].name.lower() == "devices.csv":
            raise InputError(
                f"{paths[0]}: the results would replace it. Choose another {option('out')}."
            )
        return _manifest(paths[0]), []
    # `batch * --out results` finds its own results when it is run again.
    folders = [path for path in paths if path.is_dir() and path.resolve() != out.resolve()]
    if not folders:
        raise InputError(
            "There is no device to fit. Give a folder for each, as in wafer/*, apart from "
            f"{option('out')}; or one manifest, a CSV file with the columns device and path."
        )
    devices: dict[str, Device] = {}
    for folder in folders:
        name = _normal(Path(os.path.abspath(folder)).name)  # noqa: PTH100 (a link keeps its name)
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


def _normal(name: str) -> str:
    """macOS spells accents differently, and a device must keep its seed there."""
    return unicodedata.normalize("NFC", name)


def _manifest(path: Path) -> list[Device]:
    rows = _rows(path)
    columns = _columns(path, next(rows, (0, []))[1])
    devices: dict[str, Device] = {}
    for line, cells in rows:
        where = f"{path}, line {line}"
        if any(cells[len(columns) :]):
            raise InputError(
                f"{where}: there are more cells than columns. Put quotes around a cell that holds "
                "a comma."
            )
        row = {column: cell for column, cell in zip(columns, cells, strict=False) if cell}
        device = _device(row, path.parent, where)
        if devices.setdefault(device.name, device) is not device:
            raise InputError(
                f"{where}: the device {device.name!r} is listed twice. Give it one line, whose "
                "path is a folder, a pattern or a study.toml if it has several files."
            )
    if not devices:
        raise InputError(f"{path}: no devices are listed. Add a line for each.")
    return list(devices.values())


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    try:
        text = content_of(path).decode("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: a manifest must be text. Save it as CSV UTF-8.") from None
    heading = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=max(",;\t", key=heading.count))
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Check its quotes.") from None


def _columns(path: Path, heading: list[str]) -> list[str]:
    while heading and not heading[-1]:
        heading = heading[:-1]
    columns = [name if "." in name else name.lower().replace("-", "_") for name in heading]
    if not {"device", "path"} <= set(columns):
        raise InputError(
            f"{path}: a single file is taken as a manifest, whose first line must name the columns "
            "device and path. To fit one device, use `schottky-bayes fit`."
        )
    for column in columns:
        if columns.count(column) > 1:
            raise InputError(f"{path}: the column {column!r} appears twice. Keep one.")
        known = column in (*_OWN_COLUMNS, *_OPTION_COLUMNS)
        if not (known or re.fullmatch(r"(fix|prior)\.\w+", column)):
            choices = (*_OWN_COLUMNS, *_OPTION_COLUMNS, "fix.NAME", "prior.NAME")
            raise unknown_name("column", column, choices, str(path))
    return columns


def _device(row: Mapping[str, str], base: Path, where: str) -> Device:
    for column in ("device", "path"):
        if column not in row:
            raise InputError(f"{where}: the {column} is empty. Fill it in, or remove the line.")
    if ("x" in row) != ("y" in row):
        raise InputError(f"{where}: give both x and y, or neither.")
    x, y = (_coordinate(row[axis], axis, where) if axis in row else None for axis in "xy")
    options: dict[str, Any] = {key: row[key] for key in _OPTION_COLUMNS if key in row}
    for column, cell in row.items():
        table, _, name = column.partition(".")
        if table in _TABLES:
            options.setdefault(table, {})[name] = cell
    return Device(_normal(row["device"]), base / row["path"], x, y, options)


def _coordinate(text: str, axis: str, where: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e15:
        raise InputError(f"{where}: {axis} is {text!r}. Write a number such as -2.5, no unit.")
    return value
