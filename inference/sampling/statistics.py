"""R-hat, effective sample sizes and the Pareto shape, with which the sampler steers itself.

They equal arviz's, and are quicker to run again and again. The figures in a result are arviz's own.
The first two follow Vehtari, Gelman, Simpson, Carpenter and Buerkner (2021), and the last Zhang and
Stephens (2009).
"""

import math

import numpy as np
from scipy.special import ndtri

from schottky_bayes.arrays import Array

_FEWEST_DRAWS = 4
_FEWEST_WEIGHTS = 50
_TAILS = (0.05, 0.95)


def r_hat_and_ess(chains: Array) -> tuple[float, float, float]:
    """Rank-normalised split R-hat, and the bulk and the tail ESS, of (chains, draws)."""
    half = chains.shape[1] // 2
    if chains.shape[1] < _FEWEST_DRAWS or np.isnan(chains).any():
        return math.nan, math.nan, math.nan
    split = np.concatenate([chains[:, :half], chains[:, -half:]])
    scores = _normal_scores(split)
    with np.errstate(all="ignore"):
        folded = _normal_scores(np.abs(split - np.median(split)))
        tail = min(_ess((split <= end).astype(float)) for end in np.quantile(chains, _TAILS))
        return max(_r_hat(scores), _r_hat(folded)), _ess(scores), tail


def _normal_scores(values: Array) -> Array:
    """Each value's rank, with ties averaged, as a quantile of the normal distribution."""
    _, place, counts = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return np.reshape(ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[place], values.shape)


def _r_hat(chains: Array) -> float:
    between, within = chains.mean(axis=1).var(ddof=1), chains.var(axis=1, ddof=1).mean()
    return float(np.sqrt(between / within + 1 - 1 / chains.shape[1]))


def _ess(chains: Array) -> float:
    """The autocorrelations are summed in pairs, while those stay positive and keep falling."""
    if np.ptp(chains) < 1e-15:
        return float(chains.size)
    length, means = chains.shape[1], chains.mean(axis=1)
    padded = 1 << (2 * length - 1).bit_length()
    power = np.mean(np.abs(np.fft.rfft(chains - means[:, None], padded)) ** 2, axis=0)
    covariance = np.fft.irfft(power, padded)[:length] / length
    within = covariance[0] * length / (length - 1)
    rho = 1 - (within - covariance) / (covariance[0] + means.var(ddof=1))
    rho[0] = 1
    pairs = rho[: 2 * max((length - 1) // 2, 1)].reshape(-1, 2).sum(axis=1)
    last = min([*np.flatnonzero(pairs <= 0)[:1], len(pairs) - 1])
    rest = rho[2 * last] if pairs[last] >= 0 else max(rho[2 * last], 0.0)
    time = 2 * np.minimum.accumulate(pairs[:last]).sum() - 1 + rest
    return float(chains.size / max(time, 1 / math.log10(chains.size)))


def pareto_k(log_weights: Array) -> float:
    """The shape of the weights' tail: above 0.7, importance sampling cannot be trusted."""
    logs = np.sort(log_weights[np.isfinite(log_weights)])
    if logs.size < _FEWEST_WEIGHTS:
        return math.inf
    logs -= logs[-1]
    longest = math.ceil(min(logs.size / 5, 3 * math.sqrt(logs.size)))
    cut = max(logs[-longest - 1], math.log(np.finfo(float).tiny))
    excess = np.exp(logs[logs > cut]) - math.exp(cut)
    count = excess.size
    if count <= 4:
        return math.inf
    # The posterior mean of theta = -shape/scale, over a grid of quantiles of its prior.
    steps = 30 + math.isqrt(count)
    spread = 1 - np.sqrt(steps / (np.arange(steps) + 0.5))
    with np.errstate(all="ignore"):
        theta = 1 / excess[-1] + spread / (3 * excess[int(count / 4 + 0.5) - 1])
        shapes = np.log1p(-theta[:, None] * excess).mean(axis=1)
        log_likelihood = count * (np.log(-theta / shapes) - shapes - 1)
        weights = np.exp(log_likelihood - log_likelihood.max())
        shape = np.log1p(-np.sum(theta * weights) / weights.sum() * excess).mean()
    # A weak prior, worth ten weights, pulls the shape towards one half.
    return float((count * shape + 5) / (count + 10)) if np.isfinite(shape) else math.inf
