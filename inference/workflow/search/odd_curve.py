"""Leave out a curve that a simpler contact explains by a wrong temperature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from schottky_bayes.checks.thermometer import LEFT_OUT, Mislabel, mislabelled
from schottky_bayes.data.remarks import Remark
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.workflow.parallel import Workers
from schottky_bayes.workflow.search.screening import Screened, best_of_each_size

# The relabelled curves may be this much further from their contact than from the closest one.
_AS_CLOSE = 1.5


def without_mislabelled(
    problem: Problem, grown: Sequence[Screened], workers: Workers
) -> Problem | None:
    """The problem without that curve and with a warning, or None if there is no such curve."""
    # A flexible barrier can hide the odd curve, which the default one shows.
    plain = (e for e in grown if e.contact.barrier is problem.posterior.contact.barrier)
    tasks = {entry.name: (problem, entry) for entry in (*best_of_each_size(grown), *plain)}
    outcomes = dict(workers.each(_mislabelled, tasks))
    found = [own for name in tasks if isinstance(own := outcomes[name], Mislabel)]
    best = min(found, key=lambda own: own.rms, default=None)
    if best is None or best.rms > _AS_CLOSE * max(grown[0].rms.values()):
        return None
    data, text = problem.data, f"{best.finding.text} It is left out of the fit."
    curves = tuple(
        curve.leaving_out(
            np.full(
                curve.voltage.size, (curve.device, curve.temperature) == (best.device, best.stated)
            ),
            "its temperature seems to be mislabelled",
        )
        for curve in data
    )
    warnings = (*data.warnings, Remark(text, LEFT_OUT))
    return problem.with_data(replace(data, curves=curves, warnings=warnings))


def _mislabelled(problem: Problem, entry: Screened) -> Mislabel | None:
    return mislabelled(problem.with_contact(entry.contact), entry.u)
