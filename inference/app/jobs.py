"""Long work in a process of its own, so that the page stays quick and the work can be ended."""

import json
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from schottky_bayes.app.tasks import perform
from schottky_bayes.atomic import remove_tree
from schottky_bayes.workflow.worker import Worker, WorkerLost


class Job:
    """It starts at once. Its process and that process's workers end with it, or with the app."""

    def __init__(
        self, task: Mapping[str, Any], scratch: Path, deliver: Callable[[], str] = str
    ) -> None:
        """`deliver` is called on success and gives `outcome`. Then `scratch` is removed."""
        self.outcome = ""
        self.error = ""
        self.cancelled = False
        self.doing, self.best, self.share = "Starting", "", 0.0
        self._started = time.monotonic()
        self._scratch = scratch
        self._progress = scratch / "progress.json"
        self._worker = Worker(perform)
        request = json.dumps({**task, "progress": str(self._progress)}).encode()
        self._thread = threading.Thread(target=self._run, args=(request, deliver), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def look(self) -> None:
        """Bring `doing`, `best` and `share` up to date."""
        with suppress(OSError, ValueError):
            self.doing, best, self.share = json.loads(self._progress.read_bytes())
            self.best = best or self.best

    def wait(self) -> None:
        self._thread.join()

    def cancel(self) -> None:
        self.cancelled = True
        self._worker.close()
        self.wait()

    def _run(self, request: bytes, deliver: Callable[[], str]) -> None:
        try:
            self.error = self._worker.ask(request).decode()
            self._worker.close()
            if not self.error:
                self.outcome = deliver()
        except (WorkerLost, OSError) as error:
            self.error = "" if self.cancelled else f"The work stopped: {error}"
        finally:
            remove_tree(self._scratch)
