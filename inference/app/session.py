"""Everything that one browser tab is doing. It lives in the server, so a reload loses nothing."""

import tempfile
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path, PurePosixPath

from schottky_bayes.app.draft import STUDY, DataFile, Draft, command_line
from schottky_bayes.app.dropping import sort_out
from schottky_bayes.app.jobs import Job
from schottky_bayes.app.library import INPUT, Library, copy_files
from schottky_bayes.app.reading import Reader, Reading
from schottky_bayes.atomic import remove_tree, write_text
from schottky_bayes.errors import InputError
from schottky_bayes.measured.records import Measurements


class Session:
    """The methods that read or write files may be slow, so the page calls them in a thread."""

    def __init__(self, library: Library, scratch: Path) -> None:
        self.library = library
        self.incoming = scratch / "incoming"
        self.reader = Reader(scratch / "data")
        self.draft = Draft()
        self.remarks: list[str] = []
        """What there is to say about the last drop."""
        self.refusals: list[str] = []
        """Why parts of the last drop were not taken."""
        self.job: Job | None = None
        """The analysis that is running, or that ended and has not been shown yet."""
        self.measured = Measurements()
        """The measured numbers of the last analysis, which are known before it ends."""
        self.ending = ""
        """Why the last analysis gave no result."""

        self.shown_by = ""
        """The id of the page that was loaded last."""
        self.step = "data"
        self.mending: DataFile | None = None
        self.result = ""
        self.result_tab = ""
        self.sliders: dict[str, dict[str, float]] = {}
        """The place of each slider that was moved, for each result."""
        self.side_by_side: list[str] = []

        self._scratch = scratch
        self._drawing: list[Job] = []

    def read(self) -> Reading:
        return self.reader.read(deepcopy(self.draft))

    def start_again(self) -> None:
        self.draft, self.mending, self.remarks, self.refusals = Draft(), None, [], []
        self.reader.forget()
        remove_tree(self.reader.folder)

    def take_incoming(self) -> list[str]:
        """Take in what was dropped. If that is only results, their names are returned."""
        self.remarks = []
        if not self.incoming.exists():
            return []
        arrived = self.incoming.rename(self._new_folder() / "arrived")
        try:
            dropped = sort_out(arrived, self.reader.folder, self.library)
        finally:
            self.reader.forget()
        self.remarks = dropped.remarks if dropped.files or dropped.draft else []
        # The demo's material and size must never be taken for those of the user's contact.
        if dropped.draft or (dropped.files and self.draft.is_demo):
            self.draft, self.mending = dropped.draft or Draft(), None
        for name in dropped.files:
            same = [file for file in self.draft.files if file.name == name]
            for file in same:
                file.left_out.clear()
                self.remarks.append(f"{name} replaces the file of that name, with its options.")
            self.draft.files += [] if same else [DataFile(name)]
        return [] if dropped.files or dropped.draft else dropped.results

    def open_demo(self) -> None:
        from schottky_bayes.app import demo

        demo.write_demo(self.incoming)
        self.take_incoming()
        self.draft = Draft(self.draft.files, self.draft.shared, title=demo.TITLE, is_demo=True)
        self.remarks = [demo.REMARK]

    def open_input(self, files: dict[str, Path]) -> None:
        """Take the data and the settings of an earlier result."""
        self.refusals = []
        copy_files(files, self.incoming)
        self.take_incoming()

    @property
    def default_title(self) -> str:
        first = PurePosixPath(self.draft.files[0].name) if self.draft.files else PurePosixPath()
        return first.parent.name or first.stem

    def start_analysis(self) -> None:
        """The job reads the very study.toml that the user can download, and copies of the data."""
        draft = deepcopy(self.draft)
        if not draft.files:
            raise InputError("There are no data yet. Add files in the step Data.")
        reading = self.reader.read(draft)
        if reading.problems:
            raise InputError(next(iter(reading.problems)))
        study, title = draft.study_text(reading.entries), draft.title or self.default_title
        scratch = self._new_folder()
        folder = scratch / "result"
        copy_files({f.name: self.reader.folder / f.name for f in draft.files}, folder / INPUT)
        write_text(folder / INPUT / STUDY, study)
        task = {
            "command": draft.command,
            "line": command_line(draft.command),
            "study": str(folder / INPUT / STUDY),
            "folder": str(folder),
        }
        self.job = Job(task, scratch, lambda: self.library.add(folder, title))
        self.measured = reading.measured(draft)

    def write_report(self, folder: Path, formats: Sequence[str]) -> None:
        task = {"command": "report", "folder": str(folder), "formats": formats}
        job = Job(task, self._new_folder())
        self._drawing.append(job)
        job.wait()
        self._drawing.remove(job)
        if job.error:
            raise InputError(job.error)

    def close(self) -> None:
        for job in filter(None, [self.job, *self._drawing]):
            job.cancel()

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self._scratch))
