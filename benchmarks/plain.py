"""The same posteriors as a user would write them today: plain numpy, one walker at a time.

Only the data, the priors and the frozen weights come from the package, so agreement with it also
checks its likelihood. With `xp=jax.numpy` the closed-form models run under NumPyro.
"""

import math

import numpy as np
from scipy import constants, special

from schottky_bayes.priors import LogNormal

Q, EPS0, K_B = constants.e, constants.epsilon_0 / 100, constants.k / constants.e
CLOSED_FORM = ("thermionic", "gaussian", "two-barrier")


class PlainPosterior:
    def __init__(self, posterior, xp=np, functions=special):
        """`posterior` must hold every reading, as `Start.posterior` does."""
        self.xp, self.functions = xp, functions
        self.model, self.layout = posterior.contact.barrier.name, posterior.layout
        self.log_prior_mass = posterior.log_prior_mass
        self.data, self.noise = posterior.observations, posterior.noise
        self.temperatures, self.group = np.unique(self.data.temperature, return_inverse=True)
        self.membership = np.eye(len(self.temperatures))[self.group]
        self.branch = np.unique(self.data.branch, return_inverse=True)[1]
        self.constant = self.noise.weights @ np.log(self.data.slope / math.sqrt(2 * math.pi))
        rows = [self._normal_of(unknown.prior) for unknown in self.layout.unknowns]
        self.logarithmic, self.mean, self.sd, self.below, self.inside = np.array(rows).T

    @staticmethod
    def _normal_of(prior):
        logarithmic = isinstance(prior, LogNormal)
        with np.errstate(divide="ignore"):
            numbers = (prior.median if logarithmic else prior.mean, prior.low, prior.high)
            mean, low, high = np.log(numbers) if logarithmic else numbers
        below, up_to = special.ndtr((np.array([low, high]) - mean) / prior.sd)
        return logarithmic, mean, prior.sd, below, up_to - below

    def values(self, u):
        xp, f = self.xp, self.functions
        cut = self.inside < 1
        z = xp.where(cut, f.ndtri(self.below + self.inside * f.ndtr(xp.where(cut, u, 0.0))), u)
        y = self.mean + self.sd * z
        return xp.where(self.logarithmic > 0, xp.exp(y * self.logarithmic), y)

    def log_density(self, u):
        prior = -0.5 * (u @ u + len(u) * math.log(2 * math.pi)) - self.log_prior_mass
        return prior + self.log_likelihood(u)

    def linear(self, u):
        """Each value, or its logarithm if its prior is lognormal. Ridges are straighter there."""
        x = self.values(u)
        return np.where(self.logarithmic > 0, np.log(np.abs(x)), x)

    def log_density_of_linear(self, y):
        z = (y - self.mean) / self.sd
        share = special.ndtr(z) - self.below
        if ((self.inside < 1) & ((share <= 0) | (share >= self.inside))).any():
            return -np.inf
        prior = -0.5 * z @ z - np.log(self.sd * self.inside * math.sqrt(2 * math.pi)).sum()
        x = np.where(self.logarithmic > 0, np.exp(y * self.logarithmic), y)
        return prior - self.log_prior_mass + self._log_likelihood_at(x)

    def log_likelihood(self, u):
        return self._log_likelihood_at(self.values(u))

    def _log_likelihood_at(self, x):
        xp = self.xp
        parts, allowed = [], True
        for span, at in self.data.blocks:
            p = dict(self.layout.fixed)
            for name, columns in self.layout.columns.items():
                p[name] = x[columns[0] + (self.group[span] if len(columns) > 1 else 0)]
            if at.kind == "cv":
                parts.append(xp.log(_capacitance(p, at.voltage, at.temperature)))
            else:
                current, allowed = self._current(p, at.voltage, at.temperature, span)
                parts.append(xp.arcsinh((current + p.get("i_offset", 0.0)) / self.data.floor[span]))
        residual = self.data.scaled - xp.concatenate(parts)
        scale = x[self.layout.physical :][self.branch]
        precision = self.noise.weights / scale**2
        pull = (precision * self.noise.thermal * residual) @ self.membership
        stiffness = 1 + (precision * self.noise.thermal**2) @ self.membership
        value = self.constant - self.noise.weights @ xp.log(scale) - 0.5 * precision @ residual**2
        value += 0.5 * xp.sum(pull**2 / stiffness - xp.log(stiffness))
        return xp.where(allowed & xp.isfinite(value), value, -np.inf)

    def _current(self, p, voltage, temperature, span):
        xp, kt = self.xp, K_B * temperature
        warming = (temperature / 300) ** p.get("r_s_exponent", 0.0)
        r_s, r_sh = p["r_s"] * warming, p["r_sh"]
        if "e_sh" in p:
            r_sh = r_sh * xp.exp(p["e_sh"] / K_B * (1 / temperature - 1 / 300))
        if "r_f" in p:
            r_s = r_s + p["r_f"] * xp.exp(p["e_f"] / K_B * (1 / temperature - 1 / 200))
        if self.model not in CLOSED_FORM:
            junction, allowed = _JUNCTIONS[self.model](p, temperature)
            return _newton(junction, voltage, self.data.value[span], r_s, r_sh, kt), allowed

        def diode(log_saturation, n, r_s, r_sh):
            a, divider = n * kt, 1 + r_s / r_sh
            saturation = xp.exp(log_saturation)
            z = xp.log(r_s / a / divider) + (voltage + r_s * saturation) / (a * divider)
            omega = self.functions.wrightomega(z + log_saturation)
            return (voltage / r_sh - saturation) / divider + a / r_s * omega

        if "i_s" in p:
            return diode(xp.log(p["i_s"]), p["n"], r_s, r_sh), True
        log_prefactor = xp.log(p["area"] * p["richardson"] * temperature**2)
        log_saturation = log_prefactor - p["phi_b"] / kt
        if self.model == "gaussian":
            n = 1 / (1 - p["rho2"] + p["rho3"] / (2 * kt))
            return diode(log_saturation + (p["sigma_s"] / kt) ** 2 / 2, n, r_s, r_sh), xp.all(n > 0)
        if self.model == "thermionic":
            return diode(log_saturation, p["n"], r_s, r_sh), True
        main = diode(log_saturation + xp.log1p(-p["fraction"]), p["n"], r_s, r_sh)
        log_second = log_prefactor + xp.log(p["fraction"]) - p["phi_b2"] / kt
        second = diode(log_second, p["n2"], p["r_s2"] * warming, np.inf)
        return main + second, p["phi_b2"] < p["phi_b"]


def _zero_bias_bending(p, temperature):
    band = p["n_band_300"] * (temperature / 300) ** 1.5
    return p["phi_b"] - K_B * temperature * (np.log(band / p["doping"]) + 1)


def _bending(p, psi0, v):
    """Band bending at the junction voltage v, behind an interface layer if there is one."""
    if "c_i" not in p:
        return psi0 - v
    b = np.sqrt(2 * Q * p["eps_r"] * EPS0 * p["doping"]) / p["c_i"]
    return (np.sqrt(b**2 / 4 + psi0 + b * np.sqrt(psi0) - v) - b / 2) ** 2


def _capacitance(p, voltage, temperature):
    eps, psi = p["eps_r"] * EPS0, _bending(p, _zero_bias_bending(p, temperature), voltage)
    width = np.sqrt(2 * eps * psi / (Q * p["doping"]))
    return p["area"] / (width / eps + 1 / p.get("c_i", np.inf)) + p["c_stray"]


def _patches(p, temperature):
    kt, psi0 = K_B * temperature, _zero_bias_bending(p, temperature)
    eta = p["eps_r"] * EPS0 / (Q * p["doping"])
    saturation = p["area"] * p["richardson"] * temperature**2 * np.exp(-p["phi_b"] / kt)
    cover = 8 * math.pi / 9 * p["rho"] * p["sigma"] ** 2

    def junction(v):
        root = np.cbrt(np.maximum(psi0 - v, kt) / eta)
        excess = cover / root * np.exp((p["sigma"] * root / kt) ** 2 / 2)
        return saturation * np.expm1(v / kt) * (1 + excess)

    return junction, np.all(cover * np.cbrt(eta / np.maximum(psi0, kt)) <= 1)


def _interface_layer(p, temperature):
    kt, psi0 = K_B * temperature, _zero_bias_bending(p, temperature)
    image = (
        Q**3
        * p["doping"]
        / (8 * math.pi**2 * p["eps_r"] * p.get("eps_image_force", p["eps_r"]) ** 2 * EPS0**3)
    )
    prefactor = p["theta"] * p["area"] * p["richardson"] * temperature**2

    def junction(v):
        psi = _bending(p, psi0, v)
        barrier = p["phi_b"] - (image * psi) ** 0.25 + v - (psi0 - psi)
        return prefactor * np.exp(-barrier / kt) * np.expm1(v / kt)

    return junction, True


_JUNCTIONS = {"patches": _patches, "interface-layer": _interface_layer}


def _newton(junction, voltage, measured, r_s, r_sh, kt):
    """Newton's method on the junction voltage, from the measured current."""
    v = np.clip(voltage - measured * r_s, np.minimum(voltage, 0), np.maximum(voltage, 0))
    for _ in range(30):
        current = junction(v) + v / r_sh
        slope = (junction(v + 1e-7) + (v + 1e-7) / r_sh - current) / 1e-7
        step = (voltage - v - current * r_s) / (1 + slope * r_s)
        if not np.max(np.abs(step)) > 1e-5:
            break
        v = v + np.minimum(step, 2 * kt)
    return current + slope * step
