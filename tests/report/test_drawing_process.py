import os

import numpy as np
import psutil
import pytest

from schottky_bayes import offloading
from schottky_bayes.plotting.charts import Axis, Marginal
from schottky_bayes.plotting.pictures import Draws, Picture
from schottky_bayes.report.drawing_process import drawing_process

DRAWS = np.random.default_rng(0).standard_normal((4, 100))
PICTURE = Picture(
    Draws("chains", [Marginal("a", DRAWS, False, Axis("a", "", (-4, 4)))]), [("png", 50)]
)


@pytest.fixture
def started(monkeypatch):
    """Gives the processes that have started since the test began, on a machine of two cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    before = set(psutil.Process().children())
    return lambda: set(psutil.Process().children()) - before


def test_the_second_process_draws_the_same_picture_and_ends(started, monkeypatch):
    expected = PICTURE.files()

    def files(self):
        pytest.fail("It was drawn here.")

    monkeypatch.setattr(Picture, "files", files)
    with drawing_process():
        assert offloading.started(PICTURE.files)() == expected
    assert not started()


def test_a_picture_that_the_second_process_cannot_draw_is_drawn_here(started, monkeypatch):
    def files(self):
        return [b"here"]

    monkeypatch.setattr(Picture, "files", files)
    with drawing_process():
        assert offloading.started(Picture(PICTURE.subject, [("no such format", 50)]).files)() == [
            b"here"
        ]


def test_a_second_process_that_dies_costs_no_picture(started):
    with drawing_process():
        files = offloading.started(PICTURE.files)
        for process in started():
            process.kill()
        assert files() == PICTURE.files()


def test_one_core_starts_no_process(started, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    with drawing_process():
        assert not started()
        assert offloading.started(PICTURE.files)()[0].startswith(b"\x89PNG")
