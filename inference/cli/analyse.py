"""`schottky-bayes analyse`: find what carries the current."""

from typing import TYPE_CHECKING, Any

from schottky_bayes.cli.options import jobs_option, search_options
from schottky_bayes.cli.study_command import study_command

if TYPE_CHECKING:
    from schottky_bayes.results.comparison import Comparison
    from schottky_bayes.workflow.checkpoint import Checkpoint
    from schottky_bayes.workflow.study import Study


@study_command("analyse", search_options, jobs_option, measures_first=True)
def command(study: "Study", command_line: str, jobs: Any, checkpoint: "Checkpoint") -> "Comparison":
    """Find what carries the current, and give the barrier with an interval that spans the models.

    It searches the barrier models and the components, and samples the most probable contacts.

    FILE is a data file, a folder, a pattern such as "iv_*.csv", or one study.toml. The exit
    status is 0 when done, 2 for bad input and 3 if a sampler has not converged.

    \b
    Example:
      schottky-bayes analyse iv_*.csv --material n-Si --diameter 500um --out results
    """
    from schottky_bayes.workflow.analyse import analyse_study

    return analyse_study(study, command_line, jobs, checkpoint)
