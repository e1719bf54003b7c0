import io
import re
import sys
from types import SimpleNamespace

import pytest

from schottky_bayes.progress import Step, progress_bar


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_both_contacts_of_a_search_show_within_80_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    tried = "thermionic-diffusion+activated-shunt+trap-tunnelling+resistance-scatter"
    with progress_bar() as progress:
        progress(Step(f"Trying {tried}", "gaussian+poole-frenkel+back-contact"), 0.5)
    rows = re.split(r"[\r\n]", re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", screen.getvalue()))
    assert max(map(len, rows)) <= 80
    assert any(row.startswith(f"Trying {tried[:50]}") and "0:00:" in row for row in rows)
    assert "best so far: gaussian+poole-frenkel+back-contact" in map(str.strip, rows)


def test_a_notebook_shows_a_line_that_is_emptied_at_the_end(monkeypatch):
    display = pytest.importorskip("IPython.display", reason="the dev extra brings IPython")
    shown = []
    handle = SimpleNamespace(update=lambda data, raw: shown.append(data))
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=None))
    monkeypatch.setattr(display, "display", lambda *_, **__: handle)
    with progress_bar(quiet=True) as progress:
        progress("Sampling", 0.1)
    with progress_bar() as progress:
        progress(Step("Trying <b>", "gaussian"), 0.5)
    first, last = shown
    assert list(first) == ["text/plain"]
    assert re.fullmatch(r" 50%, \d+ s: Trying <b>; best so far: gaussian", first["text/plain"])
    assert last == {"text/plain": ""}
