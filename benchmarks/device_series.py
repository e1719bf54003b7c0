"""Whether the differences between simulated devices hold the truth, and how long a joint fit takes.

A series has two to five `thermionic` devices, at one temperature or at three. In every second
series the devices are equal but for their resistances. In the others their barriers scatter by
10 meV and their idealities by 0.01. Each device has its own errors of area and thermometer, and in
half of the series its own misfit of 1 to 4 %. To save time, `analyse` searches no other contact.
"""

import time
from dataclasses import replace

import numpy as np
from devices import log_uniform, measure, random_device
from harness import arguments, heading, percent, row, run_trials, stream

import schottky_bayes as sb
from schottky_bayes.physics.registry import built_in

OTHERS = [name for name in built_in() if name != "thermionic"]
TRUTH_OF = {"phi_b": "phi_b", "n": "n", "r_s": "r_s", "phi_apparent": "phi_b", "n_apparent": "n"}
ALIKE = set(TRUTH_OF) - {"r_s"}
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
    misfit = (None, None, "voltage", "current")[trial // 2 % 4]
    count, temperatures = int(rng.integers(2, 6)), int(rng.choice([1, 3]))
    data, truths, material = simulated(rng, count, temperatures, equal=equal, misfit=misfit)
    found = sb.analyse(data, material=material, forbid=OTHERS, ess=100, **QUIET)
    # At one temperature, r_s is the resistance there, and not at 300 K.
    law = (data.temperatures[0] / 300) ** truths["1"]["r_s_exponent"] if temperatures == 1 else 1
    held, widths = {}, {}
    for name, own in found.differences.items():
        quantity, device = name.partition("[")[0], name.partition("]")[0][-1]
        if key := TRUTH_OF.get(quantity):
            truth = (truths[device][key] - truths["1"][key]) * (law if key == "r_s" else 1)
            held.setdefault(quantity, []).append(own.lower <= truth <= own.upper)
            widths.setdefault(quantity, []).append(own.upper - own.lower)
    real = {own.quantity: own.differs for own in found.answer.series.main if own.quantity in ALIKE}
    return {"held": held, "widths": widths, "real": real, "equal": equal, "misfit": bool(misfit)}


def calibration(label, trials, jobs):
    outcomes = run_trials(outcome, trials, jobs, label)
    heading(
        "misfit",
        "difference",
        "intervals",
        "hold",
        "median width",
        "equal series",
        "called different",
    )
    for misfit in (False, True):
        chosen = [own for own in outcomes if own["misfit"] == misfit]
        equal = [own["real"] for own in chosen if own["equal"]]
        for name in TRUTH_OF:
            held, widths = (
                [x for own in chosen for x in own[key].get(name, ())] for key in ("held", "widths")
            )
            called = sum(own.get(name, False) for own in equal) if name in ALIKE else ""
            row(
                misfit,
                name,
                len(held),
                percent(held),
                f"{np.median(widths):.2g}",
                len(equal),
                called,
            )
        row(misfit, "any", "", "", "", len(equal), sum(any(own.values()) for own in equal))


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
