"""Map the coordinates of many priors at once, which takes far fewer numpy calls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schottky_bayes.priors.distributions import LogNormal, Normal, Prior, _truncated_score


class JointMap:
    """`from_unconstrained` of each prior, along the last axis."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        inner = [prior._logarithm if type(prior) is LogNormal else prior for prior in priors]
        normals = [own if type(own) is Normal else Normal(0, 1) for own in inner]
        self._others = [(i, priors[i]) for i, own in enumerate(inner) if type(own) is not Normal]
        self._logarithmic = np.flatnonzero([type(prior) is LogNormal for prior in priors])
        self._truncated = np.flatnonzero([np.isfinite([n.low, n.high]).any() for n in normals])
        self._log_tails = np.transpose([normals[i]._log_tails for i in self._truncated])
        self._mean, self._sd = (np.array([getattr(n, k) for n in normals]) for k in ("mean", "sd"))
        self._limits = [prior.low for prior in priors], [prior.high for prior in priors]

    def __call__(self, u: NDArray[Any]) -> NDArray[Any]:
        x = np.array(u, dtype=float)
        if self._truncated.size:
            x[..., self._truncated] = _truncated_score(x[..., self._truncated], self._log_tails)
        x = self._mean + self._sd * x
        x[..., self._logarithmic] = np.exp(np.minimum(x[..., self._logarithmic], 700.0))
        for index, prior in self._others:
            x[..., index] = prior.from_unconstrained(u[..., index])
        return np.asarray(np.minimum(np.maximum(x, self._limits[0]), self._limits[1]))
