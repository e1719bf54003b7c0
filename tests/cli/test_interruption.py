"""An interrupted command says one line, leaves no process, and goes on where it was."""

import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

from schottky_bayes.atomic import files_in
from schottky_bayes.report import writing
from schottky_bayes.sampling.ensembles import Ensembles
from schottky_bayes.workflow import compare
from schottky_bayes.workflow.parallel import Workers
from support import PUBLISHED
from support.processes import PATIENCE, has_ended, started, wait_until

DIODE = PUBLISHED / "wilkinson-d7as1.csv"
DEVICE = ("--material", "n-Si", "--area", "4.9e-4", "--ess", "100")
COMPARE = ("compare", DIODE, *DEVICE, "--models", "thermionic,linear-barrier", "--no-report")
COMMAND = (sys.executable, "-c", "from schottky_bayes.cli import main; main()")

posix_only = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


def contents(folder="results"):
    return {path.relative_to(folder): path.read_bytes() for path in files_in(Path(folder))}


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_a_comparison_goes_on_to_the_result_of_an_unbroken_run_in_workers(run, monkeypatch):
    assert run(*COMPARE, "--jobs", "2").exit_code == 0
    unbroken = contents()
    shutil.rmtree("results")
    fitted, enter = [], compare._enter

    def stopping_once(problem, *others):
        fitted.append(problem.posterior.contact.name)
        return (interrupt if len(fitted) == 2 else enter)(problem, *others)

    monkeypatch.setattr(compare, "_enter", stopping_once)
    monkeypatch.setattr(compare, "Workers", lambda jobs, *parts: Workers(1))
    stopped = run(*COMPARE, "--jobs", "2")
    assert stopped.exit_code == 130 and stopped.stderr.count("\n") == 1
    assert "same command again" in stopped.stderr
    assert "did not finish" in run("report", "results").stderr
    assert run(*COMPARE, "--jobs", "2").exit_code == 0
    assert fitted == ["thermionic", "linear-barrier", "linear-barrier"]
    assert contents() == unbroken
    assert "--overwrite" in run(*COMPARE, "--jobs", "2").stderr


def test_a_fit_keeps_its_draws_but_never_in_the_place_of_finished_results(run, monkeypatch):
    words, advance = ("fit", DIODE, *DEVICE, "--no-report"), Ensembles.advance

    def cut_short(*more):
        with monkeypatch.context() as patch:
            patch.setattr(
                Ensembles, "advance", lambda e, n: (interrupt if e.steps >= 8 else advance)(e, n)
            )
            return run(*words, *more)

    stopped = cut_short()
    assert stopped.exit_code == 3 and stopped.output.count("\n") == 1
    assert b'"converged": false' in contents()[Path("summary.json")]
    assert "--overwrite" in run(*words, "--seed", "5").stderr
    assert run(*words).exit_code == 0
    finished = contents()
    assert cut_short("--overwrite").exit_code == 130
    assert finished.items() <= contents().items()


def test_a_report_that_fails_leaves_the_earlier_results_whole(run, monkeypatch):
    def full_disk(*arguments):
        raise OSError(28, "No space left on device")

    run("fit", DIODE, *DEVICE, "--no-report")
    earlier = contents()
    monkeypatch.setattr(writing, "write_report", full_disk)
    outcome = run("fit", DIODE, *DEVICE, "--seed", "5", "--overwrite")
    assert outcome.exit_code == 2 and "earlier results are unchanged" in outcome.stderr
    assert earlier.items() <= contents().items()


def assert_ends_cleanly(process, number):
    """The signal goes to the whole group, as from a terminal."""
    descendants = process.children(recursive=True)
    os.killpg(process.pid, number)
    _, errors = process.communicate(timeout=PATIENCE)
    wait_until(lambda: all(map(has_ended, descendants)))
    assert process.returncode == 128 + number
    assert errors.startswith("Interrupted.") and errors.count("\n") == 1


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_compare_and_its_workers(name, tmp_path):
    with started(*COMMAND, *COMPARE, "--jobs", "2", cwd=tmp_path) as process:
        wait_until(lambda: len(process.children()) == 2)
        assert_ends_cleanly(process, getattr(signal, name))


@posix_only
def test_ctrl_c_ends_batch_and_its_dask_cluster(tmp_path):
    pytest.importorskip("distributed")
    (tmp_path / "wafer.csv").write_text(f"device,path\na,{DIODE}", encoding="utf-8")
    with started(*COMMAND, "batch", "wafer.csv", "--workers", "1", cwd=tmp_path) as process:
        # The holder of the cluster, multiprocessing's resource tracker and Dask's worker.
        wait_until(lambda: len(process.children(recursive=True)) >= 3)
        assert_ends_cleanly(process, signal.SIGINT)


DEAF = """
import contextlib, time
from schottky_bayes.cli import main, models

def deaf(**options):
    while True:
        with contextlib.suppress(KeyboardInterrupt):
            print(flush=True)
            time.sleep(3600)

models.command.callback = deaf
main()
"""


@posix_only
def test_a_command_that_swallows_the_interruption_is_ended_by_force():
    with started(sys.executable, "-c", DEAF, "models") as process:
        process.stdout.readline()
        assert_ends_cleanly(process, signal.SIGTERM)


def test_a_windows_code_page_shows_a_greek_name_without_a_traceback(tmp_path):
    name = "\N{GREEK SMALL LETTER PHI}.csv"
    shutil.copy(DIODE, tmp_path / name)
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with started(*COMMAND, "inspect", name, cwd=tmp_path, env=environment) as process:
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (0, "") and r"\u03c6.csv" in output
