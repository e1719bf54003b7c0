"""Simulated contacts spread over realistic materials, barriers and temperatures."""

from dataclasses import dataclass, replace

import numpy as np

import schottky_bayes as sb
from schottky_bayes.physics import response
from schottky_bayes.physics.assembling import catalogue, contact_of, switched_on
from schottky_bayes.physics.constants import K_B
from schottky_bayes.physics.depletion import tunnelling_energy
from schottky_bayes.physics.derived import derived
from schottky_bayes.physics.registry import own_parameters
from schottky_bayes.priors.materials import MATERIALS
from schottky_bayes.priors.parameters import COMMON

BARRIERS = {
    "n-Si": (0.6, 0.85),
    "p-InP": (0.7, 0.95),
    "n-GaAs": (0.7, 0.95),
    "n-GaN": (0.8, 1.1),
    "n-4H-SiC": (0.9, 1.4),
    "n-Ga2O3": (0.9, 1.3),
}

COMPONENTS = (
    "activated-shunt",
    "excess-diode",
    "hopping",
    "low-patch",
    "poole-frenkel",
    "power-law",
    "trap-tunnelling",
    "back-contact",
    "freeze-out",
    "space-charge",
)


@dataclass(frozen=True)
class Device:
    model: str
    truth: dict
    """Every value that the physics needs."""
    stated: dict
    """What the user would type: material, and an area and doping that are slightly off."""
    temperatures: np.ndarray
    deepest: float = -2.0
    """The end of the reverse sweep, in V."""

    @property
    def settings(self):
        return {"material": self.stated["material"], "doping": self.stated["doping"]}


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_device(model, rng, temperatures=4):
    material = str(rng.choice(list(BARRIERS)))
    constants = dict(MATERIALS[material].constants)
    doping = (1e17, 4e17) if model in ("thermionic-field", "tunnelling") else (1e15, 1e17)
    stated = {"area": log_uniform(rng, 1e-3, 2e-2), "doping": log_uniform(rng, *doping)}
    truth = constants | stated
    for name in ("area", "richardson", "doping"):
        truth[name] *= float(np.exp(COMMON[name].stated_uncertainty * rng.standard_normal()))
    if faces := list(MATERIALS[material].faces.values()):
        truth["eps_r"] = faces[int(1e6 * stated["area"]) % len(faces)]
    truth["phi_b"] = rng.uniform(*BARRIERS[material])
    truth["r_s"] = log_uniform(rng, 3, 300)
    truth["r_s_exponent"] = rng.uniform(-1, 2)
    truth["c_stray"] = rng.uniform(0, 5e-13)
    # Higher barriers are measured warmer, where the current stands above the meter's noise.
    middle = truth["phi_b"] / K_B / rng.uniform(27, 35)
    truth |= _own_parameters(model, rng, truth, middle)
    kelvins = (
        np.round(middle * np.linspace(0.8, 1.2, temperatures)) if temperatures > 1 else [middle]
    )
    return Device(model, truth, stated | {"material": material}, np.array(kelvins))


def _own_parameters(model, rng, truth, temperature):
    """Each mechanism at a strength at which it shows."""
    kt, uniform = K_B * temperature, rng.uniform
    if model in ("thermionic", "linear-barrier"):
        return {"n": uniform(1.02, 1.3)}
    if model == "gaussian":
        spread = kt * uniform(1.5, 3.5)
        return {"sigma_s": spread, "rho2": uniform(-0.05, 0.1), "rho3": -kt * uniform(0.1, 0.4)}
    if model in ("thermionic-diffusion", "diffusion"):
        return {"delta_v": log_uniform(rng, 0.05, 1)}
    if model == "interface-layer":
        return {"c_i": log_uniform(rng, 7e-7, 6e-6), "theta": log_uniform(rng, 3e-3, 0.5)}
    if model == "thermionic-field":
        return {"e00": float(tunnelling_energy(truth)) * log_uniform(rng, 0.8, 2)}
    if model == "patches":
        unit = derived(contact_of(model), truth | {"sigma": 1e-5, "rho": 1.0}, temperature)
        lowering = uniform(2, 6)
        squared = lowering * kt / float(unit["patch_lowering"].item())
        coverage = log_uniform(rng, 0.5 * np.exp(-lowering), 0.4)
        rho = coverage / (squared * float(unit["patch_area"].item()))
        return {"sigma": 1e-5 * squared**0.5, "rho": rho}
    if model == "tunnelling":
        return {"m_t": truth["m_eff"] * log_uniform(rng, 0.6, 1.6)}
    if model == "double-gaussian":
        own = _own_parameters("gaussian", rng, truth, temperature)
        share, spread = log_uniform(rng, 3e-4, 3e-2), own["sigma_s"] * uniform(0.3, 0.8)
        # The two distributions carry the same current near the middle temperature.
        drop = (own["sigma_s"] ** 2 - spread**2) / (2 * kt) - kt * (np.log(share) + uniform(-1, 1))
        return own | {"f_g": share, "sigma_g": spread, "d_g": drop}
    if model == "two-barrier":
        fraction = log_uniform(rng, 1e-4, 1e-2)
        return {
            "n": uniform(1.02, 1.15),
            "phi_b2": truth["phi_b"] + kt * (np.log(fraction) - uniform(3, 7)),
            "n2": uniform(1.05, 1.6),
            "r_s2": truth["r_s"] * log_uniform(rng, 1e3, 1e5),
            "fraction": fraction,
        }
    return {}


def sweep(device, forward=30, reverse=10):
    top = (1.3 if device.deepest < -2 else 0.8) * device.truth["phi_b"]
    return np.concatenate(
        [np.linspace(device.deepest, -0.05, reverse), np.linspace(0.02, top, forward)]
    )


def contact_for(device):
    return switched_on(contact_of(device.model), device.truth)


def _curves(device):
    """The noise-free I-V and C-V of every temperature, in units of a clearly visible change."""
    contact, bias = contact_for(device), np.linspace(-3, 0, 10)
    truth = device.truth | {"r_shift": 1.0}
    currents = [response.current(contact, truth, sweep(device), t) for t in device.temperatures]
    capacitance = response.capacitance(contact, truth, bias, device.temperatures[0])
    return np.arcsinh(np.ravel(currents) / 1e-10) / 0.15, np.log(capacitance) / 0.03


def without(device, name):
    """The device as it would be without the last copy of that component."""
    contact = contact_of(device.model)
    gone = [part for part in contact.components if part.name.split()[0] == name][-1]
    names = device.model.split("+")
    names.remove(name)
    own = {parameter.name for parameter in own_parameters(gone)}
    truth = {key: value for key, value in device.truth.items() if key not in own}
    return replace(device, model="+".join(names), truth=truth)


def visibility(device, name):
    """The share of the I-V or the C-V points that the component changes clearly."""
    pairs = zip(_curves(device), _curves(without(device, name)), strict=True)
    return max(np.mean(np.abs(one - other) > 1) for one, other in pairs)


def with_component(device, name, rng, share=(0.12, 0.45)):
    """The device with one more component, of a usual shape, at a strength at which it shows.

    It is None if no strength within the prior does that.
    """
    contact = contact_of(f"{device.model}+{name}")
    part = [part for part in contact.components if part.name.split()[0] == name][-1]
    own = [q for q in own_parameters(part) if not q.per_temperature]
    drawn = {
        q.name: float(q.prior.from_unconstrained(np.clip(rng.normal(), -1.5, 1.5))) for q in own
    }
    strength = catalogue(contact)[part.parameter_names[0]]
    for score in rng.permutation(np.linspace(-2.2, 2.2, 23)) + rng.uniform(-0.1, 0.1):
        truth = (
            device.truth | drawn | {strength.name: float(strength.prior.from_unconstrained(score))}
        )
        trial = replace(device, model=contact.name, truth=truth)
        allowed = contact_for(trial).allowed(device.temperatures, truth | {"r_shift": 0.0}).all()
        most = 1.0 if part is contact.profile else share[1]
        if allowed and share[0] <= visibility(trial, name) <= most:
            return trial
    return None


def is_physical(device):
    """Whether each component's true values pass its physical test."""
    contact, middle = contact_for(device), np.median(device.temperatures)
    values = device.truth | derived(contact, device.truth | {"r_shift": 0.0}, middle)
    ranges = (ends for part in contact.components for ends in part.physical_test.items())
    return all(low <= values[name] <= high for name, (low, high) in ranges if name in values)


def random_parts(rng, count):
    """The names of a barrier model and of that many components."""
    model = str(rng.choice(["thermionic", "gaussian", "image-force", "patches"]))
    return model, rng.choice(COMPONENTS, count, replace=False).tolist()


def random_contact(model, components, rng, temperatures=5, *, physical=False):
    """A device with these components, each of which shows beside the others."""
    for _ in range(30):
        device = replace(random_device(model, rng, temperatures), deepest=-10.0)
        for name in components:
            needs = set(contact_of(f"thermionic+{name}").needs) <= set(device.truth)
            device = with_component(device, name, rng) if needs else None
            if device is None or (physical and not is_physical(device)):
                device = None
                break
        if device and all(visibility(device, name) > 0.08 for name in components):
            return device
    raise ValueError(f"{components} never show together on {model}")


def smooth_misfit(rng, length=0.2, rms=0.05, form="smooth"):
    """An error as a function of a position from 0 to 1, and of a warmth from -1 to 1.

    "smooth" and "rough" are Gaussian processes, with a squared-exponential and an exponential
    kernel. The other forms are no such process, and all but "steps" move with the temperature.
    """
    if form in ("smooth", "rough"):
        frequency = (rng.standard_cauchy if form == "rough" else rng.standard_normal)(60) / length
        phase = rng.uniform(0, 2 * np.pi, 60)
        size = rms * np.sqrt(2 / 60)
        return lambda x, _: size * np.cos(np.outer(x, frequency) + phase).sum(axis=1)
    place, drift, gains = rng.uniform(0.15, 0.85), rng.uniform(-0.1, 0.1), rng.normal(size=6)
    shape = {
        "kink": lambda x: np.sign(gains[0]) * np.abs(x - place),
        "bump": lambda x: np.sign(gains[0]) * np.exp(-2 * ((x - place) / length) ** 2),
        "ripple": lambda x: np.sin(2 * np.pi * (x / (0.25 + 2 * length) + place)),
        "steps": lambda x: gains[np.clip(5 * x + place, 0, 5).astype(int)],
    }[form]
    size = rms / np.sqrt(np.mean(shape(np.linspace(0, 1, 100)) ** 2))
    return lambda x, warmth: size * shape(x + drift * warmth * (form != "steps"))


def measure(
    device, rng, *, forward=30, reverse=10, cv=10, misfit=None, thermometer=0.3, noise=1.0, **shape
):
    """`noise` times 1 % current noise over 1 pA, and 0.2 % capacitance noise.

    `misfit` is None, or "separate" for a smooth error drawn for each curve. "voltage" and "current"
    give one error that all curves share, along V or along ln I. `shape` is for `smooth_misfit`.
    """
    contact, truth, area = contact_for(device), device.truth, device.stated["area"]
    voltage, nominals = sweep(device, forward, reverse), device.temperatures.tolist()
    actual = [t + thermometer * rng.standard_normal() for t in nominals]
    mounted = [truth | {"r_shift": rng.standard_normal()} for _ in nominals]
    currents = np.array(
        [response.current(contact, p, voltage, t) for p, t in zip(mounted, actual, strict=True)]
    )
    for branch in (voltage < 0, voltage > 0) if misfit else ():
        if not branch.any():
            continue
        along = (
            np.arcsinh(currents[:, branch] / 1e-10)
            if misfit == "current"
            else np.tile(voltage[branch], (len(nominals), 1))
        )
        along = (along - along.min()) / max(np.ptp(along), 1.0 if misfit == "current" else 0.0)
        bend = smooth_misfit(rng, **shape)
        for row, position in enumerate(along):
            bend = smooth_misfit(rng, **shape) if misfit == "separate" else bend
            currents[row, branch] *= np.exp(bend(position, 2 * row / max(len(along) - 1, 1) - 1))
    currents += noise * np.hypot(0.01 * currents, 1e-12) * rng.standard_normal(currents.shape)
    curves = []
    for nominal, temperature, current in zip(nominals, actual, currents, strict=True):
        curves.append(sb.Curve("iv", voltage, current, nominal, area=area, source="simulated"))
        if cv:
            bias = np.linspace(-3, 0, cv)
            capacitance = response.capacitance(contact, truth, bias, temperature)
            capacitance = capacitance * (1 + noise * 0.002 * rng.standard_normal(cv))
            curves.append(sb.Curve("cv", bias, capacitance, nominal, area=area, source="simulated"))
    return sb.Dataset(tuple(curves))
