"""The density of interface states from the forward current (Tataroglu 2009, equations 3b-8)."""

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.classical.bennett import Bennett
from schottky_bayes.classical.records import Findings, Sweep
from schottky_bayes.classical.semilog import apparent_barrier
from schottky_bayes.measured.forward import Forward
from schottky_bayes.measured.mott_schottky import barrier_above_bending
from schottky_bayes.physics.constants import EPS0, K_B, Q

_NEEDS = ("c_i", "area", "richardson", "eps_r", "n_band_300", "doping")


def interface_state_profile(
    voltage: Array,
    current: Array,
    temperature: float,
    *,
    i_s: float | Array,
    barrier: float | Array,
    r_s: float | Array,
    c_i: float | Array,
    c_depletion: float | Array,
) -> tuple[Array, Array]:
    """Depth of the states below the majority band's edge (eV), and their density (1/(eV cm2)).

    n(V) = 1 + (c_depletion + q n_ss)/c_i, with both capacitances in F/cm2. The arguments
    broadcast, so `current` may be (draws, points). NaN where the junction is not forward biased.
    """
    junction = voltage - current * r_s
    forward = (current > 0) & (junction > 0)
    n = junction / (K_B * temperature * np.log1p(np.where(forward, current, np.nan) / i_s))
    effective_barrier = barrier + (1 - 1 / n) * junction
    return effective_barrier - junction, (c_i * (n - 1) - c_depletion) / Q


def interface_states(sweep: Sweep, branch: Forward, first: Bennett) -> Findings:
    """The profile with and without series resistance; `first` supplies i_s and r_s."""
    constants = sweep.constants
    if sweep.prefactor is None or sweep.lacks(*_NEEDS):
        yield sweep.needs("the interface-state profile", *_NEEDS)
        return
    barrier = float(apparent_barrier(first.i_s, sweep.temperature, sweep.prefactor))
    doping = constants["doping"]
    psi = barrier - barrier_above_bending(sweep.temperature, doping, constants["n_band_300"])
    if psi < 2 * sweep.kt:
        yield sweep.note("The bands hardly bend, so there is no interface-state profile.")
        return
    above = branch.voltage >= first.v_range[0]
    voltage = branch.voltage[above]
    found = {}
    for quantity, r_s, variant in (("n_ss", first.r_s, ""), ("n_ss_without_r_s", 0, "no r_s")):
        depth, density = interface_state_profile(
            voltage,
            branch.current[above],
            sweep.temperature,
            i_s=first.i_s,
            barrier=barrier,
            r_s=r_s,
            c_i=constants["c_i"],
            c_depletion=np.sqrt(Q * constants["eps_r"] * EPS0 * doping / (2 * psi)),
        )
        known = np.isfinite(density)
        if known.any() and (median := np.median(density[known])) > 0:
            found[quantity] = (median, np.nan)
        shown = np.where(known, density, 0) > 0
        yield sweep.trace(
            "interface-states", depth[shown], density[shown], shown[shown], None, variant
        )
    if "n_ss" not in found:
        yield sweep.note("The layer alone explains n, which leaves no room for interface states.")
    yield from sweep.estimates("interface-states", voltage, **found)
