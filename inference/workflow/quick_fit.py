"""The least-squares fit alone, without sampling."""

import numpy as np
from scipy.special import ndtri

from schottky_bayes.arrays import QUANTILES
from schottky_bayes.checks.misfit import check_misfit, misfit_findings
from schottky_bayes.estimate import Estimate
from schottky_bayes.posterior.optimise.start import Start
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.posterior.shared_misfit import added_covariance
from schottky_bayes.results.quick_fit import QuickFit


def quick_result(problem: Problem, start: Start) -> QuickFit:
    layout, best = start.posterior.layout, start.best
    covariance = best.covariance + added_covariance(start.sampled, best.u, start.misfit)
    spread = np.sqrt(np.diag(covariance))
    lower, mode, upper = layout.constrained(best.u + np.outer(ndtri(QUANTILES), spread)).tolist()
    slopes = np.exp([s.prior.log_jacobian(u) for s, u in zip(layout.unknowns, best.u, strict=True)])
    parameters = {
        unknown.name: Estimate(
            mode[i], float(slopes[i] * spread[i]), lower[i], upper[i], unknown.unit
        )
        for i, unknown in enumerate(layout.unknowns)
    }
    misfits = check_misfit(start.posterior, start.closest.u, start.closest.u[None])
    findings = misfit_findings(misfits, problem.settings.noise)
    return QuickFit(
        start.posterior.contact.name,
        parameters,
        covariance * np.outer(slopes, slopes),
        (*problem.data.warnings, *(finding.text for finding in findings)),
        (*problem.data.notes, *problem.notes),
    )
