"""How often `analyse` finds the components of simulated contacts, and holds their barrier.

Each contact has one to four components and a shared misfit of 1 to 4 %. In every third trial one
true component is forbidden to the search. To save time the sampler aims at an ESS of 100 only.
"""

import time

import numpy as np
from devices import log_uniform, measure, random_contact, random_parts
from harness import arguments, heading, percent, row, run_trials, stream

import schottky_bayes as sb
from schottky_bayes.physics.registry import get_model

EFFORT = {"ess": 100, "max_evaluations": 100_000, "jobs": 1, "progress": lambda *_: None}


def simulated(rng, count):
    while True:
        model, components = random_parts(rng, count)
        try:
            return random_contact(model, components, rng, physical=True), model, components
        except (ValueError, sb.InputError):
            continue


def case(label, trial):
    rng = stream(label, trial)
    device, model, components = simulated(rng, 1 + trial % 4)
    shape = {"length": log_uniform(rng, 0.1, 0.5), "rms": log_uniform(rng, 0.01, 0.04)}
    data = measure(device, rng, cv=0, misfit=str(rng.choice(["voltage", "current"])), **shape)
    return device, model, components, data, components[:1] if trial % 3 == 2 else []


def outcome(label, verbose, trial):
    device, model, components, data, withheld = case(label, trial)
    began = time.process_time()
    found = sb.analyse(data, forbid=withheld, **device.settings, **EFFORT)

    established = {name for name, standing in found.standing.items() if standing == "established"}
    needed = {name for name, standing in found.standing.items() if standing != "possible"}
    barriers = {name: line for name, line in found.headline.items() if name.startswith("phi_b[")}
    holding = [n for n, b in barriers.items() if b.lower <= device.truth["phi_b"] <= b.upper]
    absent = set(found.components) - {model, *components}
    result = {
        "withheld": bool(withheld),
        "needed": [name in needed for name in components if name not in withheld],
        "established": [name in established for name in components if name not in withheld],
        "probable": any(found.components[name] > 0.9 for name in absent),
        "invented": bool(absent & established),
        "claims": bool(barriers),
        "holds": bool(holding),
        "by name": f"phi_b[{get_model(model).barrier}]" in holding,
    }
    if verbose:
        shown = {name: (round(b.lower, 3), round(b.upper, 3)) for name, b in barriers.items()}
        row(
            trial,
            device.model,
            withheld,
            found.best.model,
            {own.name: own.objection or own.standing for own in found.search.assessments},
            absent & established or "",
            round(device.truth["phi_b"], 3),
            shown,
            result["holds"],
            found.search.left_out,
            f"{time.process_time() - began:.0f} s",
        )
    return result


def report(name, outcomes):
    claiming = [own for own in outcomes if own["claims"]]
    row(
        name,
        len(outcomes),
        percent(np.concatenate([own["needed"] for own in outcomes])),
        percent(np.concatenate([own["established"] for own in outcomes])),
        percent([own["probable"] for own in outcomes]),
        percent([own["invented"] for own in outcomes]),
        len(claiming),
        percent([own["holds"] for own in claiming]),
        percent([own["by name"] for own in claiming]),
    )


if __name__ == "__main__":
    parser = arguments(__doc__, 200)
    parser.add_argument(
        "--label", default="calibration", help="Another label gives other contacts."
    )
    parser.add_argument("--verbose", action="store_true", help="Print a line for each contact.")
    given = parser.parse_args()
    outcomes = run_trials(outcome, given.trials, given.jobs, given.label, given.verbose)
    heading(
        "search",
        "contacts",
        "true components established or a shape's candidate",
        "established",
        "contacts with an absent part above 0.9",
        "with an absent part established",
        "with a barrier",
        "a headline barrier holds the truth",
        "that of the true kind does",
    )
    report("whole", [own for own in outcomes if not own["withheld"]])
    report("one withheld", [own for own in outcomes if own["withheld"]])
