import io
import re
import sys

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
