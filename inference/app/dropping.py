"""Make sense of what was dropped: data files, folders of them, a study or earlier results."""

from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from schottky_bayes.app.draft import SWEEP_OF, DataFile, Draft
from schottky_bayes.app.fields import text_of
from schottky_bayes.app.library import INPUT, Library, copy_files, own_files, result_folders
from schottky_bayes.app.uploads import safe_name
from schottky_bayes.atomic import remove_tree
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.remarks import listing
from schottky_bayes.data.sources import survey
from schottky_bayes.errors import InputError
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.posterior.settings import CHOICES, Settings, names
from schottky_bayes.workflow.study import is_study, load_study

_NUMBERS = ("comparison.json", "summary.json", "posterior.nc")
_OF_OTHER_COMMANDS = {"models": "compare", "search": "batch"}
_USUALLY_SHARED = ("area", "diameter", "t_range")


@dataclass
class Dropped:
    files: list[str] = field(default_factory=list)
    """Data files, to be added to the draft."""
    draft: Draft | None = None
    """A whole study, which replaces the draft."""
    results: list[str] = field(default_factory=list)
    """The names under which results are now in the library."""
    remarks: list[str] = field(default_factory=list)


def sort_out(arrived: Path, data: Path, library: Library) -> Dropped:
    """Copy what has `arrived` to the folder of `data`, or to the `library` if it is a result."""
    try:
        results = [_taken(folder, arrived, library) for folder, _ in list(result_folders(arrived))]
        dropped = (
            _data_or_study(arrived, data) if _holds_data(arrived) or not results else Dropped()
        )
        dropped.results = results
        dropped.remarks += [f"Added to the earlier results: {listing(results)}."] * bool(results)
        return dropped
    except (ValueError, OSError) as error:  # a pattern in a study may be no valid one
        message = str(error)
        for folder in (arrived, data):
            message = message.replace(str(folder / "_")[:-1], "")
        raise InputError(message) from None
    finally:
        remove_tree(arrived)


def _taken(folder: Path, arrived: Path, library: Library) -> str:
    """Move a result's numbers and input to the library. Its report is made again if wanted."""
    from schottky_bayes.storage.results import load

    load(folder)
    kept = {
        name: path
        for name, path in own_files(folder).items()
        if path.name in _NUMBERS or name.startswith(f"{INPUT}/")
    }
    copy = arrived.with_name("result")
    copy_files(kept, copy)
    remove_tree(folder)
    return library.add(copy, "dropped result" if folder == arrived else folder.name)


def _holds_data(folder: Path) -> bool:
    try:
        return bool(survey(folder.iterdir())[0])
    except (InputError, OSError):
        return False


def _data_or_study(arrived: Path, data: Path) -> Dropped:
    """As on the command line, a file is read whatever its name, and a folder is sifted."""
    files = own_files(arrived)
    copy_files(files, data)
    studies = [name for name in files if is_study(name) and name.count("/") < 2]
    if len(studies) > 1:
        raise InputError(f"Drop one study at a time. These are several: {listing(studies)}.")
    if studies:
        return _study(data, studies[0])
    paths, skipped = survey(sorted(arrived.iterdir()))
    passed_over = f"Passed over, as not data files: {listing((p.name for p in skipped), 20)}."
    return Dropped(
        [path.relative_to(arrived).as_posix() for path in paths],
        remarks=[passed_over] * bool(skipped),
    )


def _study(data: Path, name: str) -> Dropped:
    study = load_study([data / name], {})
    if any("device" in options for _, options in study.groups):
        raise InputError(
            f"{name} names several devices, and this page works on one at a time. Drop the files "
            f"of one device, or run `schottky-bayes analyse {name}` in a terminal."
        )
    settings = study.settings
    checked = Settings.from_mapping(settings)
    shared = {k: text_of(v) for k, v in settings.items() if k not in CHOICES and text_of(v)}
    draft = Draft(shared=shared | ({"material": checked.material} if checked.material else {}))
    for (source,), options in study.groups:
        left_out = ReadOptions(**options).curves_left_out
        texts = {key: text_of(value) for key, value in options.items() if key != "leave_out"}
        ranges = dict.fromkeys(SWEEP_OF.values(), texts.pop("v_range", ""))
        for path in survey([_dropped_source(source, data, name)])[0]:
            own = path.relative_to(data).as_posix()
            draft.files.append(DataFile(own, dict(texts), dict(ranges), set(left_out)))
    for key in _USUALLY_SHARED:
        values = {file.options.get(key) for file in draft.files}
        if len(values) == 1 and (value := values.pop()):
            draft.shared[key] = value
            for file in draft.files:
                del file.options[key]
    draft.require, draft.forbid = (
        list(names(settings.get(key) or (), key, once=False)) for key in ("require", "forbid")
    )
    if "model" in settings:
        draft.by_hand = True
        draft.barrier, *draft.components = contact_of(settings["model"]).name.split("+")
    remark = f"The list of files and all settings are now those of {name}."
    for key, command in _OF_OTHER_COMMANDS.items():
        remark += f" Its key `{key}` serves only the command `{command}`." * (key in settings)
    return Dropped(draft=draft, remarks=[remark])


def _dropped_source(source: Path, data: Path, study: str) -> Path:
    """A study may name any path, but only what was dropped is read."""
    inside = source.is_relative_to(data) and ".." not in source.relative_to(data).parts
    own = PurePosixPath(safe_name(source.name)).name
    for path in [*[source] * inside, (data / study).with_name(own), data / own]:
        if path.exists() or any(data.glob(path.relative_to(data).as_posix())):
            return path
    raise InputError(
        f"{study} names {own}, which was not dropped. Drop the study together with its data files."
    )
