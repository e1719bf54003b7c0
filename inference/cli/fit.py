"""`schottky-bayes fit`: the posterior of one model."""

from typing import TYPE_CHECKING

from schottky_bayes.cli.options import model_option
from schottky_bayes.cli.study_command import study_command

if TYPE_CHECKING:
    from schottky_bayes.results.fit_result import FitResult
    from schottky_bayes.workflow.study import Study


@study_command("fit", model_option)
def command(study: "Study", command_line: str) -> "FitResult":
    """Fit one model to all the curves of a contact, and write a report.

    FILE is a data file, a folder, a pattern such as "iv_*.csv", or one study.toml. A study
    or a manifest may name several devices. The exit
    status is 0 when done, 2 for bad input and 3 if the sampler has not converged.

    \b
    Example:
      schottky-bayes fit iv.csv cv.csv --material n-Si --area 7.85e-3 --out results
    """
    from schottky_bayes.workflow.fit import fit_study

    return fit_study(study, command_line)
