"""Evidences against dynesty's nested sampling on the same posteriors, written independently.

The speed ratio is at equal error: dynesty's time grows as 1/error^2, so it is scaled to ours.
Nested sampling cannot reach our error in useful time; the unscaled ratio is given too.
"""

import argparse
import time

import dynesty
import numpy as np
import problems
from harness import heading, quantile_gap, row
from plain import PlainPosterior
from scipy import stats
from scipy.special import logsumexp, softmax
from threadpoolctl import threadpool_limits

from schottky_bayes.posterior.optimise.start import find_start
from schottky_bayes.workflow.fit import faithful_run

PROBLEMS = (
    "packaged",
    "thermionic",
    "gaussian",
    "ridge",
    "two_barrier",
    "two_barrier_unshunted",
    "components",
)


def nested(posterior, draws, live_points, seed):
    """dynesty's log evidence, its error, and the gap between its draws and ours.

    Its live points die out in a thin arm beside a wide plateau. So a posterior that is much skewed
    along one coordinate is cut in two at the mean, and each side gets a run of its own.
    """
    plain, rng = PlainPosterior(posterior), np.random.default_rng(seed)
    known = plain.linear(draws)
    skews = np.abs(stats.skew(known))
    axis = np.argmax(skews)
    middle = known[:, axis].mean()
    sides = [(-np.inf, middle), (middle, np.inf)] if skews[axis] > 1 else [(-np.inf, np.inf)]
    runs = [_in_box(plain, known, axis, side, live_points, rng) for side in sides]
    values, errors, samples = zip(*runs, strict=True)
    shares = softmax(values)
    theirs = [
        own[: int(share * min(map(len, samples)))]
        for share, own in zip(shares, samples, strict=True)
    ]
    return (
        logsumexp(values),
        np.linalg.norm(shares * errors),
        quantile_gap(known, np.vstack(theirs)),
    )


def _in_box(plain, known, axis, side, live_points, rng):
    """Nested sampling of prior times likelihood, over a box that is twice as wide as our draws.

    Over the whole prior, dynesty's unit cube bends every thin ridge, and its slices lose them.
    """
    known = known[(side[0] < known[:, axis]) & (known[:, axis] <= side[1])]
    factor = np.linalg.cholesky(np.cov(known.T))
    white = np.linalg.solve(factor, known.T).T
    low, widths = white.min(axis=0) - np.ptp(white, axis=0) / 2, 2 * np.ptp(white, axis=0)

    def log_density(y):
        with np.errstate(all="ignore"):
            return (
                float(plain.log_density_of_linear(y)) if side[0] < y[axis] <= side[1] else -np.inf
            )

    sampler = dynesty.NestedSampler(
        log_density,
        lambda cube: factor @ (low + widths * cube),
        len(widths),
        nlive=live_points,
        # Its default random walk loses the ridges.
        sample="rslice",
        slices=2 * len(widths),
        rstate=rng,
    )
    sampler.run_nested(dlogz=0.5, print_progress=False)
    found, log_volume = sampler.results, np.log(widths * np.diag(factor)).sum()
    return found.logz[-1] + log_volume, found.logzerr[-1], found.samples_equal(rng)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=lambda text: text.split(","), default=PROBLEMS)
    parser.add_argument("--live-points", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0, help="dynesty's")
    given = parser.parse_args()
    titles = "agree", "quantile gap", "our s", "its s", "ratio", "at equal error"
    heading("problem", "ours", "dynesty", *titles)
    for name in given.problems:
        with threadpool_limits(1):
            problem, rng = getattr(problems, name)(noise="correlated"), np.random.default_rng(0)
            began = time.process_time()
            start = find_start(problem)
            _, run, ours = faithful_run(problem, start, rng)
            between = time.process_time()
            own_draws = run.draws.reshape(-1, run.draws.shape[-1])
            value, error, gap = nested(start.posterior, own_draws, given.live_points, given.seed)
        own, other = between - began, time.process_time() - between
        row(
            name,
            f"{ours.value:.2f} +/- {ours.error:.3f}",
            f"{value:.2f} +/- {error:.2f}",
            abs(ours.value - value) < 0.5,
            f"{gap:.2f}",
            f"{own:.1f}",
            f"{other:.0f}",
            f"{other / own:.0f}",
            f"{other / own * (error / ours.error) ** 2:.1g}",
        )
