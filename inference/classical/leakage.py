"""The plots that tell one mechanism of current from another."""

from collections.abc import Sequence

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.activation import activation
from schottky_bayes.classical.field_plots import field_plots
from schottky_bayes.classical.local_slopes import forward_slopes, reverse_slopes
from schottky_bayes.classical.records import ClassicalValue, Findings, Sweep
from schottky_bayes.classical.reverse import Reverse, reverse_branch
from schottky_bayes.classical.tseng_wu import reverse_barrier
from schottky_bayes.measured.forward import forward_branch


def leakage(sweeps: Sequence[Sweep], rows: Sequence[ClassicalValue]) -> Findings:
    """`sweeps` are the I-V curves of known temperature, and `rows` what the other methods found."""
    for sweep in sweeps:
        if forward := forward_branch(sweep.curve, sweep.floor):
            yield from forward_slopes(sweep, forward)
    branches = [branch for branch in map(reverse_branch, sweeps) if branch]
    for branch in branches:
        yield from reverse_slopes(branch)
        if (barrier := _reverse_barrier(branch)) is not None:
            yield branch.sweep.trace("reverse-barrier", -branch.bias, barrier, np.isfinite(barrier))
    yield from activation(branches)
    yield from field_plots(branches, [_zero_bias_barrier(branch, rows) for branch in branches])


def _reverse_barrier(branch: Reverse) -> Array | None:
    sweep = branch.sweep
    if sweep.prefactor is None:
        return None
    return reverse_barrier(-branch.bias, -branch.current, sweep.temperature, sweep.prefactor)


def _zero_bias_barrier(branch: Reverse, rows: Sequence[ClassicalValue]) -> float | None:
    """The barrier that sets the field: from C-V, else the forward current, else the reverse."""
    temperature = branch.sweep.temperature
    for method in ("mott-schottky", "bennett"):
        if own := [row for row in rows if (row.method, row.quantity) == (method, "phi_b")]:
            return min(own, key=lambda row: abs((row.temperature or 0) - temperature)).value
    barrier = _reverse_barrier(branch)
    return None if barrier is None else float(barrier.max())
