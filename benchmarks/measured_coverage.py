"""How often a measured number's interval holds what the same operation gives without noise.

Each contact has one to four components, and a misfit of 1 to 8 % that is part of its curves. The
noise-free curves are at exactly the stated temperatures, and are read with the true constants and
with their own window. They end where the readings do, at 20 times the meter's noise.
"""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace

import numpy as np
from devices import log_uniform, measure
from harness import arguments, heading, percent, row, run_trials, stream
from search_calibration import simulated

from schottky_bayes.measured.measure import measure as measured_numbers
from schottky_bayes.measured.records import MEANINGS, Known
from schottky_bayes.posterior.settings import Settings

FLOOR = 2e-11


def outcome(label, trial):
    rng = stream(label, trial)
    device, *_ = simulated(rng, 1 + trial % 4)
    sweep = {
        "forward": int(rng.choice([20, 30, 60, 120])),
        "misfit": str(rng.choice(["voltage", "current", "separate"])),
        "length": log_uniform(rng, 0.08, 0.5),
        "rms": log_uniform(rng, 0.01, 0.08),
        "rough": trial % 3 == 0,
    }
    clean = measure(device, deepcopy(rng), noise=0.0, thermometer=0.0, **sweep)
    found = measured_numbers(measure(device, rng, **sweep), Settings(**device.settings).known())
    constants = {name: value for name, value in device.truth.items() if name != "c_stray"}
    truth = measured_numbers(clean, replace(Known(constants), floor=FLOOR)).numbers
    return [
        (own.quantity, own.lower <= truth[name].median <= own.upper, own.sd / own.median, own.sd)
        if name in truth
        else (own.quantity, None, None, None)
        for name, own in found.numbers.items()
    ]


if __name__ == "__main__":
    parser = arguments(__doc__, 200)
    parser.add_argument("--label", default="measured", help="Another label gives other contacts.")
    given = parser.parse_args()
    by_quantity = defaultdict(list)
    for numbers in run_trials(outcome, given.trials, given.jobs, given.label):
        for quantity, *rest in numbers:
            by_quantity[quantity].append(rest)
    heading("quantity", "intervals", "hold it", "median half-width", "none without noise")
    for quantity in filter(by_quantity.__contains__, MEANINGS):
        paired = [own for own in by_quantity[quantity] if own[0] is not None]
        held, relative, absolute = np.reshape(paired, (-1, 3)).T
        width = f"{196 * np.median(relative):.1f} %"
        width = f"{1960 * np.median(absolute):.0f} meV" if quantity.startswith("phi") else width
        row(quantity, len(paired), percent(held), width, len(by_quantity[quantity]) - len(paired))
