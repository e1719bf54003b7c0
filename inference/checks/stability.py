"""Refit halves of the data by least squares, and name the parameters that disagree."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from schottky_bayes.arrays import Array, Mask
from schottky_bayes.findings import Finding, listed
from schottky_bayes.observables.registry import BRANCH_CODES
from schottky_bayes.posterior.condensing import condensed
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.noise import branch_weights
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import Start
from schottky_bayes.posterior.shared_misfit import added_covariance
from schottky_bayes.priors.parameters import CONSTANTS

_FALSE_ALARMS = 0.01
"""For each test of a split, shared among the parameters."""
_FEWEST_POINTS = 4
_ALL_COUNT = 0.7
_NODES = 22


def stability_findings(start: Start, best: Array, *, pooled: bool) -> list[Finding]:
    """`pooled` says that the curves of each branch share one weight."""
    added = added_covariance(start.sampled, best, start.misfit)
    allowed = np.diag(start.best.covariance + added)[: start.sampled.layout.physical] * pooled
    # A misfit between the halves lowers a shared weight so far that no shift would show.
    reweigh = pooled and start.posterior.noise.weights.mean() < _ALL_COUNT
    posterior = start.posterior if reweigh else start.sampled.tight
    findings = []
    for words, mend, first, second in _splits(posterior):
        if min(first.sum(), second.sum()) < _FEWEST_POINTS:
            continue
        halves = [posterior.subset(np.flatnonzero(half)) for half in (first, second)]
        halves = [_reweighed(half, best) if reweigh else half for half in halves]
        # The whole fit's noise scales may be swollen by the very misfit, and a half of few
        # effective points hardly knows its own. Either would hide a shift, so both are tried.
        tests = (_moved(halves, best, own, allowed) for own in (False, True))
        moved = next(filter(None, tests), {})
        opening = f"Fitted separately to the {words}, these move by more than chance allows: "
        if beyond := [text for text, is_covered in moved.items() if not is_covered]:
            text = f"{opening}{listed(beyond, 5)}. Trust them no better than that spread."
            findings.append(Finding("halves-disagree", text, mend))
        elif moved:
            text = f"{opening}{listed(moved, 5)}. The intervals are widened by about that much."
            findings.append(Finding("halves-disagree", text, severity="note"))
    return findings


def _splits(posterior: Posterior) -> Iterator[tuple[str, str, Mask, Mask]]:
    data = posterior.observations
    temperatures = np.unique(data.temperature)
    if len(temperatures) > 1:
        cold = data.temperature < temperatures[len(temperatures) // 2]
        mend = "Try another model, or {per_temperature} for them."
        yield "colder and the warmer curves", mend, cold, ~cold
    forward = data.branch == BRANCH_CODES["forward"]
    clear = forward & (data.value > data.floor)
    if clear.sum() >= 2 * _FEWEST_POINTS:
        high = forward & (data.value > np.median(data.value[clear]))
        mend = "Try another model, or a {v_range} over which this one holds."
        yield "lower and the higher forward currents", mend, ~high, high | ~forward


def _reweighed(half: Posterior, best: Array) -> Posterior:
    """The half on a few nodes, with the weights that its own fit would have."""
    even = half.with_noise(half.noise.weighted(np.ones(len(half.observations))))
    u = optimise(condensed(even, best, _NODES), best, rounds=3, steps=25, rough=True).u
    residual = np.nan_to_num(half.cleaned_residuals(u))
    weights = branch_weights(half.observations, residual)
    return condensed(half.with_noise(half.noise.weighted(weights)), u, _NODES)


def _moved(
    halves: list[Posterior], best: Array, own_scales: bool, allowed: Array | float
) -> dict[str, bool]:
    """Each shift in words, and whether the allowance for a shared misfit covers it."""
    layout, size = halves[0].layout, halves[0].layout.physical
    tested = [
        index
        for index, unknown in enumerate(layout.unknowns[:size])
        if (unknown.parameter not in CONSTANTS or not unknown.stated)
        and unknown.parameter != "i_offset"
    ]
    if not tested:
        return {}
    points, covariances, gain = [], [], 0.0
    for part in halves:
        optimum = optimise(part, best, rounds=4 if own_scales else 1, steps=25, rough=True)
        scales = (optimum.u if own_scales else best)[size:]
        point, unmoved = (np.concatenate([u[:size], scales]) for u in (optimum.u, best))
        at_point, at_best = part.log_density(np.array([point, unmoved]))
        gain += at_point - at_best
        points.append(point)
        covariances.append(optimum.covariance[:size, :size])
    limit = -ndtri(_FALSE_ALARMS / 2 / len(tested))
    # Along a curved ridge a parameter can slide far at no gain, which its covariance misses.
    if not 2 * gain > limit**2:
        return {}
    total = np.diag(covariances[0] + covariances[1])
    # Both halves share the priors, and that part of their error cancels in the difference.
    variance = np.maximum(total - 2 * np.diag(covariances[0] @ covariances[1]), 0.2 * total)
    gaps = np.abs(points[0] - points[1])[:size]
    scores, covered = gaps / np.sqrt(variance), gaps <= limit * np.sqrt(variance + allowed)
    one, other = layout.constrained(np.array(points))
    return {
        f"{layout.names[i]} ({one[i]:.4g} against {other[i]:.4g}, {scores[i]:.0f} sigma)": bool(
            covered[i]
        )
        for i in sorted(tested, key=lambda i: -scores[i])
        if scores[i] > limit
    }
