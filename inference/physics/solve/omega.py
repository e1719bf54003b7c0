"""The Wright omega function, the root of `w + ln w = z`, from a table of Taylor series.

The table comes from `scipy.special.wrightomega`, which is several times slower than a look-up
and would otherwise be most of the cost of a thermionic fit.
"""

from functools import cache

import numpy as np
from scipy.special import wrightomega

from schottky_bayes.arrays import Array

_LOW, _HIGH = -128, 192
_NODES_PER_UNIT = 32  # with five terms, this leaves a relative error of 2e-14


@cache
def _series() -> Array:
    """Taylor coefficients at each node, highest order first, for offsets in node spacings."""
    nodes = np.arange(_LOW * _NODES_PER_UNIT, _HIGH * _NODES_PER_UNIT + 1) / _NODES_PER_UNIT
    w = wrightomega(nodes)
    numerators = (1, 1, 1 - 2 * w, 1 - 8 * w + 6 * w**2, 1 - 22 * w + 58 * w**2 - 24 * w**3)
    terms, scale = [w], 1.0
    for order, numerator in enumerate(numerators, start=1):
        scale /= order * _NODES_PER_UNIT
        terms.append(scale * w * numerator / (1 + w) ** (2 * order - 1))
    return np.array(terms[::-1])


def omega(z: Array) -> Array:
    """Wright omega of a real array."""
    inside = np.minimum(np.maximum(z, _LOW), _HIGH)
    outside = inside != z  # NaN as well
    inside[outside] = 0.0
    offset = inside * _NODES_PER_UNIT
    nearest = np.rint(offset)
    offset -= nearest
    node = nearest.astype(np.intp)
    node -= _LOW * _NODES_PER_UNIT
    terms = _series().take(node, axis=-1, mode="wrap")  # numpy's fastest mode
    result: Array = terms[0]
    for term in terms[1:]:
        result *= offset
        result += term
    if outside.any():
        result[outside] = wrightomega(z[outside])
    return result
