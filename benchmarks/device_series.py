"""Whether the differences between simulated devices hold the truth, and how long a joint fit takes.

A series has two to five `thermionic` devices, at one temperature or at three. In every second
series the devices are equal but for their resistances. In the others their barriers scatter by
10 meV and their idealities by 0.01. Each device has its own errors of area and thermometer, and in
two series of three its own misfit of 1 to 4 %. To save time, `analyse` searches no other contact.
"""

import time
from dataclasses import replace

import numpy as np
from devices import log_uniform, measure, random_device
from harness import arguments, heading, percent, row, run_trials, stream

import schottky_bayes as sb
from schottky_bayes.physics.registry import built_in

OTHERS = [name for name in built_in() if name != "thermionic"]
QUIET = {"jobs": 1, "progress": lambda *_: None}


def simulated(rng, count, temperatures, *, equal, misfit=None):
    base = random_device("thermionic", rng, temperatures)
    truths, curves = {}, []
    for name in map(str, range(1, count + 1)):
        truths[name] = base.truth | {
            "phi_b": base.truth["phi_b"] + 0.01 * rng.standard_normal() * (not equal),
            "n": base.truth["n"] + 0.01 * rng.standard_normal() * (not equal),
            "r_s": base.truth["r_s"] * log_uniform(rng, 0.7, 1.4),
            "area": base.stated["area"] * np.exp(0.02 * rng.standard_normal()),
        }
        shape = {"length": log_uniform(rng, 0.1, 0.5), "rms": log_uniform(rng, 0.01, 0.04)}
        data = measure(replace(base, truth=truths[name]), rng, cv=0, misfit=misfit, **shape)
        curves += [replace(curve, device=name) for curve in data]
    return sb.Dataset(tuple(curves)), truths, base.stated["material"]


def outcome(label, trial):
    rng, equal = stream(label, trial), trial % 2 == 0
    misfit = (None, "voltage", "current")[trial % 3]
    count, temperatures = int(rng.integers(2, 6)), int(rng.choice([1, 3]))
    data, truths, material = simulated(rng, count, temperatures, equal=equal, misfit=misfit)
    found = sb.analyse(data, material=material, forbid=OTHERS, ess=100, **QUIET)
    held, widths, real = {}, {}, {}
    for name, own in found.differences.items():
        quantity, device = name.partition("[")[0], name.partition("]")[0][-1]
        key = {"phi_apparent": "phi_b", "n_apparent": "n"}.get(quantity, quantity)
        if key in ("phi_b", "n", "r_s"):
            truth = truths[device][key] - truths["1"][key]
            held.setdefault(quantity, []).append(own.lower <= truth <= own.upper)
            widths.setdefault(quantity, []).append(own.upper - own.lower)
    for own in found.answer.series.main if equal else ():
        real[own.quantity] = own.differs
    if equal:
        real["tested"] = any(found.search.tested.values())
    return held, widths, real, misfit


def calibration(label, trials, jobs):
    outcomes = run_trials(outcome, trials, jobs, label)
    heading(
        "difference",
        "intervals",
        "hold",
        "without a misfit",
        "median width",
        "equal devices called different",
    )
    for name in ("phi_b", "n", "r_s", "phi_apparent", "n_apparent"):
        held, widths = ([x for own in outcomes for x in own[k].get(name, ())] for k in (0, 1))
        clean = [x for own in outcomes if not own[3] for x in own[0].get(name, ())]
        called = percent([own[2].get(name, False) for own in outcomes if own[2]]) * (name != "r_s")
        row(name, len(held), percent(held), percent(clean), f"{np.median(widths):.2g}", called)
    print("Either tested parameter:", percent([own[2]["tested"] for own in outcomes if own[2]]))


def timing(repeats):
    heading("devices", "per device", "CPU seconds", "times one device", "converged")
    sb.fit(simulated(stream("warm-up", 0), 1, 1, equal=True)[0], ess=100)
    first = None
    for count, own in ((1, None), (10, None), (10, "phi_b"), (16, "phi_b")):
        seconds, converged = [], []
        for trial in range(repeats):
            data, _, material = simulated(stream("timing", trial), count, 5, equal=not own)
            began = time.process_time()
            converged.append(sb.fit(data, material=material, per_device=own).converged)
            seconds.append(time.process_time() - began)
        first = first or np.median(seconds)
        row(
            count,
            own or "",
            f"{np.median(seconds):.1f}",
            f"{np.median(seconds) / first:.1f}",
            sum(converged),
        )


if __name__ == "__main__":
    parser = arguments(__doc__, 100)
    parser.add_argument("--label", default="series")
    parser.add_argument(
        "--timing", action="store_true", help="Time joint fits, --trials times each."
    )
    given = parser.parse_args()
    if given.timing:
        timing(given.trials)
    else:
        calibration(given.label, given.trials, given.jobs)
