"""Read measurements from files, folders, globs, DataFrames and arrays."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields, replace
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec

import numpy as np

from schottky_bayes.data.cleaning import chosen_curves, temperature_range
from schottky_bayes.data.cleaning.rules import clean, without_copies
from schottky_bayes.data.dataset import Curve, Dataset
from schottky_bayes.data.devices import check_devices, partly_numbers
from schottky_bayes.data.formats import files, frames
from schottky_bayes.data.formats.found import Found
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.remarks import Remarks, listing, printable
from schottky_bayes.data.sources import content_of, survey
from schottky_bayes.errors import InputError, unknown_name

_Keywords = ParamSpec("_Keywords")


def _checking_keywords(function: Callable[_Keywords, Dataset]) -> Callable[_Keywords, Dataset]:
    """Answer a misspelt keyword with an InputError that suggests the nearest one."""

    @wraps(function)
    def checked(*sources: _Keywords.args, **options: _Keywords.kwargs) -> Dataset:
        known = [field.name for field in fields(ReadOptions)]
        for name in options:
            if name not in known:
                raise unknown_name("option", name, known)
        return function(*sources, **options)

    return checked


@_checking_keywords
def read(
    *sources: Any,
    temperature: float | str | None = None,
    area: float | str | None = None,
    diameter: str | None = None,
    frequency: float | str | None = None,
    v_range: str | None = None,
    t_range: str | None = None,
    leave_out: str | int | None = None,
    columns: str | None = None,
    units: str | None = None,
    sheet: str | int | None = None,
    lines: str | None = None,
    polarity: str | None = None,
    sweep: str | None = None,
    keep: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    device: str | None = None,
    variables: Mapping[str, float | str] | None = None,
) -> Dataset:
    """Read the curves measured on one contact.

    Each keyword applies to every source, and overrides what would be found in the file.

    Args:
        *sources: Files, folders, patterns such as `"iv_*.csv"`, DataFrames, mappings of column
            names to arrays, two-dimensional arrays, or lists of these.
        temperature: In K, or text with a unit, such as `"25C"`.
        area: The contact's area in cm2, or text with a unit, such as `"0.785mm2"`.
        diameter: The diameter of a round contact, with a unit, such as `"500um"`. Give this or
            `area`.
        frequency: The frequency of the C-V test signal in Hz, or text such as `"1MHz"`.
        v_range: The voltages to use, in V with forward bias positive, such as `"-2:0.6"`. Either
            end may be empty.
        t_range: The temperatures to use, in K or with units, such as `"200:400"` or `"25C:"`.
            Either end may be empty.
        leave_out: The curves of each file not to use, by number from 1, such as `"2,5"`.
        columns: Which column holds which quantity, by name or by number from 1, such as
            `"V=2,I=Reading,T=none"`. In a table of several devices, `"device=Sample"` names
            them, and `"var.anneal=Oven"` gives them a process variable.
        units: The units of columns, such as `"I=mA,T=C"`.
        sheet: The sheets of a workbook to read, by name or by number from 1, such as
            `"Run1,Run2"`. All are read by default.
        lines: The lines that hold the readings, counted from 1, such as `"3:120"`.
        polarity: `"as-is"`, `"flip"` (both signs), `"flip-v"` or `"flip-i"`. By default the
            shape of the curves decides.
        sweep: `"up"` (towards forward bias) or `"down"`, to use one direction of a sweep. Or a
            column and its label, such as `"Lamp=off"`, to use only the rows with that label.
        keep: The cleaning rules to switch off, such as `"compliance,repeats"`, or `"all"`.
        encoding: The text encoding, such as `"cp1251"`.
        delimiter: `"comma"`, `"tab"`, `"semicolon"`, `"space"` or `"bar"`.
        decimal: The decimal mark, `"."` or `","`.
        device: The name of the device. Join the data sets of several devices with `+`.
        variables: That device's process variables, as numbers or labels, such as
            `{"anneal": 400, "metal": "Ni"}`.

    Returns:
        The curves in V, A, F and K, with forward bias positive. The data set's `notes` say what
        was understood and cleaned, and its `warnings` give reasons for doubt.

    Raises:
        InputError: If a source cannot be read or could mean two things. The message names the
            file, the place and the mend.

    Examples:
        >>> import schottky_bayes as sb
        >>> table = {"V (mV)": [100, 200, 300], "I (uA)": [0.07, 2.7, 98.0]}
        >>> data = sb.read(table, temperature="25C", diameter="500um")
        >>> curve = data.curves[0]
        >>> curve.kind, curve.temperature, curve.unit
        ('iv', 298.15, 'A')
        >>> curve.voltage
        array([0.1, 0.2, 0.3])
    """
    options = ReadOptions(
        temperature=temperature,
        area=area,
        diameter=diameter,
        frequency=frequency,
        v_range=v_range,
        t_range=t_range,
        leave_out=leave_out,
        columns=columns,
        units=units,
        sheet=sheet,
        lines=lines,
        polarity=polarity,
        sweep=sweep,
        keep=keep,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        device=device,
        variables=variables,
    )
    return combine([(read_each(sources, options), options)])


def read_each(sources: Iterable[Any], options: ReadOptions) -> list[Dataset]:
    """What each file or table holds, for `combine` to join."""
    flat = list(_flattened(sources))
    if not flat:
        raise InputError("There is nothing to read. Name at least one file or folder.")
    paths, skipped = survey(source for source in flat if not frames.is_frame(source))
    parts = [read_bytes(str(path), content_of(path, options), options) for path in paths]
    tables = [source for source in flat if frames.is_frame(source)]
    for index, source in enumerate(tables, start=1):
        where = f"table {index}" if len(tables) > 1 else "table"
        parts.append(_cleaned([Found(frames.table_of(source, where), where)], options))
    if skipped:
        names = listing((printable(path.name) for path in skipped), 20)
        parts.append(Dataset((), (f"Passed over, as not data files: {names}.",)))
    return parts


def read_bytes(name: str, content: bytes, options: ReadOptions | None = None) -> Dataset:
    """Read one file's content. `name` appears in messages and may hold the temperature."""
    options = options or ReadOptions()
    remarks = Remarks()
    with np.errstate(all="ignore"):
        found = files.tables_in(printable(name), content, options, remarks)
    return _cleaned(found, options, remarks)


def expand(sources: Any) -> list[Path]:
    """The data files that paths, folders and glob patterns stand for, each once."""
    return survey(_flattened([sources]))[0]


def combine(groups: Iterable[tuple[Iterable[Dataset], ReadOptions]]) -> Dataset:
    """Join files that were read in groups, each with its options. A copied curve counts once."""
    remarks = Remarks()
    curves: list[Curve] = []
    keep_copies = False
    for parts, options in groups:
        keep_copies |= "copies" in options.rules_off
        for part in parts:
            curves += part.curves
            remarks.extend(Remarks(dict.fromkeys(part.notes), dict.fromkeys(part.warnings)))
    curves = temperature_range.inside(chosen_curves.wanted(curves, remarks), remarks)
    curves = curves if keep_copies else without_copies(curves, remarks)
    if not curves:
        raise InputError(" ".join(["No points are left to fit.", *list(remarks.warnings)[-3:]]))
    check_devices(curves)
    for name in partly_numbers(curves):
        text = f"{name!r} is not a number on every device, so all its values are taken as labels."
        remarks.note(curves[0].source, text)
    return Dataset(tuple(curves), tuple(remarks.notes), tuple(remarks.warnings))


def _cleaned(found: list[Found], options: ReadOptions, remarks: Remarks | None = None) -> Dataset:
    remarks = remarks or Remarks()
    # Files hold zeros, NaN and 1e300; each rule checks what it computes from them.
    with np.errstate(all="ignore"):
        curves = chosen_curves.numbered(files.curves_in(found, options, remarks), options)
        curves = clean(curves, options, remarks)
    own = options.variables or {}
    curves = [
        replace(c, device=options.device or c.device, variables={**c.variables, **own})
        for c in curves
    ]
    return Dataset(tuple(curves), tuple(remarks.notes), tuple(remarks.warnings))


def _flattened(sources: Iterable[Any]) -> Iterator[Any]:
    for source in sources:
        if isinstance(source, str | os.PathLike) or frames.is_frame(source):
            yield source
        elif (
            isinstance(source, Iterable)
            and not isinstance(source, bytes | Dataset)
            and not hasattr(source, "read")
        ):
            yield from _flattened(source)
        else:
            raise InputError(
                f"Cannot read a {type(source).__name__}. Give a path, a DataFrame, or columns by "
                'name, as in {"V (V)": voltage, "I (A)": current}.'
            )
