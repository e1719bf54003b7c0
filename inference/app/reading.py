"""Read a draft as the command would read its study, but go on past a file that is refused."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from schottky_bayes.app.draft import DataFile, Draft
from schottky_bayes.app.fields import value_of
from schottky_bayes.data.dataset import Curve, Dataset
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.read import combine, read_bytes
from schottky_bayes.data.sources import content_of
from schottky_bayes.errors import InputError
from schottky_bayes.measured.measure import measure
from schottky_bayes.measured.records import Measurements
from schottky_bayes.posterior.settings import Settings
from schottky_bayes.spelling import option
from schottky_bayes.workflow.study import overridden
from schottky_bayes.workflow.study_keys import READ_KEYS


@dataclass(frozen=True, eq=False)
class ReadCurve:
    file: int
    """The place of its file in the draft."""
    whole: Curve
    """The curve before the user chose any range."""
    fitted: Curve | None
    """The curve as it will be fitted, or None if it will not be."""

    @property
    def number(self) -> int:
        return self.whole.number or 0


@dataclass(eq=False)
class Reading:
    curves: list[ReadCurve] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    problems: dict[str, int | None] = field(default_factory=dict)
    """Each message that stands in the way of a fit, with the place of its file if it has one."""
    entries: list[dict[str, Any]] = field(default_factory=list)
    """The [[file]] tables of the study that was read."""
    data: Dataset = field(default_factory=lambda: Dataset(()))

    def measured(self, draft: Draft) -> Measurements:
        """The numbers that an analysis of the draft will measure. Bad settings give none."""
        try:
            texts = {key: text for key, text in draft.shared.items() if key not in READ_KEYS}
            given = {key: value_of(key, text) for key, text in texts.items() if text.strip()}
            return measure(self.data, Settings.from_mapping(given).known())
        except InputError:
            return Measurements()


class Reader:
    """Reads the files in one folder. A file is read again only if it or its options change."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._known: dict[tuple[str, ReadOptions], Dataset] = {}

    def forget(self) -> None:
        self._known = {}

    def read(self, draft: Draft) -> Reading:
        reading, known, used = Reading(), self._known, {}

        def part(file: DataFile, keys: Mapping[str, Any]) -> tuple[list[Dataset], ReadOptions]:
            options = ReadOptions(**keys)
            key = file.name, options
            if key not in known:
                known[key] = read_bytes(file.name, self._content(file, options), options)
            used[key] = known[key]
            return [known[key]], options

        shared = _usable({k: v for k, v in draft.shared.items() if k in READ_KEYS}, reading, None)
        groups, wholes = [], []
        places: dict[int, int] = {}  # of each curve's file, by the curve's id
        for place, file in enumerate(draft.files):
            own = _usable(file.options, reading, place)
            keys = overridden(shared, own)
            try:
                (whole,), _ = part(file, keys | {"t_range": None})
                wholes += [(place, curve) for curve in whole]
                if not whole.curves:
                    raise InputError(" ".join(whole.warnings[-2:]))
                for texts in file.selections({c.number or 0: c.kind for c in whole}):
                    selection = _usable(texts, reading, None)
                    groups.append(part(file, keys | selection))
                    places |= {id(curve): place for curve in groups[-1][0][0]}
                    reading.entries.append({"path": file.name} | own | selection)
            except InputError as error:
                reading.problems[str(error)] = place
        data = Dataset(())
        try:
            data = combine(groups) if groups else data
        except InputError as error:
            reading.problems[str(error)] = None
        fitted = {(places[id(curve)], curve.number): curve for curve in data}
        for (place, _), curve in fitted.items():
            if curve.temperature is None:
                reading.problems[
                    f"{draft.files[place].name}: a fit needs the temperature, which the file does "
                    f"not give. Type it under {option('temperature')}."
                ] = place
        if known is self._known:
            self._known = used
        curves = [ReadCurve(place, c, fitted.get((place, c.number))) for place, c in wholes]
        return replace(reading, curves=curves, notes=data.notes, warnings=data.warnings, data=data)

    def _content(self, file: DataFile, options: ReadOptions) -> bytes:
        path = self.folder / file.name
        try:
            return content_of(path, options)
        except InputError as error:  # the user knows the file by the name that it was dropped with
            raise InputError(str(error).replace(str(path), file.name)) from None


def _usable(texts: Mapping[str, str], reading: Reading, place: int | None) -> dict[str, Any]:
    """The values of the fields. One that cannot be read is a problem, and the curves stay shown."""
    values: dict[str, Any] = {}
    for key, text in texts.items():
        try:
            values |= {key: value_of(key, text)} if text.strip() else {}
        except InputError as error:
            reading.problems[str(error)] = place
    if {"area", "diameter"} <= values.keys():
        reading.problems[f"Give {option('area')} or {option('diameter')}, not both."] = place
        del values["area"]
    return values
