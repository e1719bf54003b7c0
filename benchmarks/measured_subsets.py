"""Whether `analyse` says the same of a measured diode's odd readings, of its even readings, and of
its curves less the middle temperature.

A conflict is a part that one of them establishes, and to which another gives less than 0.5.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import heading, row
from joblib import Parallel, delayed
from measured_diodes import DIODES

import schottky_bayes as sb

FIT_KEYS = ("material", "doping")


def subsets(data):
    def every_second(first):
        curves = (c.leaving_out(np.arange(c.voltage.size) % 2 != first, "a test") for c in data)
        return replace(data, curves=tuple(curves))

    found = {"odd": every_second(0), "even": every_second(1)}
    if len(data.temperatures) > 3:
        middle = data.temperatures[len(data.temperatures) // 2]
        found["less one"] = replace(data, curves=tuple(c for c in data if c.temperature != middle))
    return found


def outcome(folder, name, ess):
    path, flags, _ = DIODES[name]
    words = flags.split()
    options = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
    settings = {key: options.pop(key) for key in FIT_KEYS if key in options}
    results = [
        sb.analyse(own, ess=ess, jobs=1, progress=lambda *_: None, **settings)
        for own in subsets(sb.read(folder / path, **options)).values()
    ]
    established = [[n for n, s in own.standing.items() if s == "established"] for own in results]
    conflicts = {
        part
        for parts in established
        for part in parts
        if any(own.components.get(part, 0) < 0.5 for own in results)
    }
    verdicts = [own.answer.verdict for own in results]
    contacts = [own.best.model for own in results]
    row(name, verdicts, contacts, established, ", ".join(sorted(conflicts)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="The folder of the measured files.")
    parser.add_argument("--diodes", type=lambda text: text.split(","), default=list(DIODES))
    parser.add_argument("--ess", type=int, default=400)
    given = parser.parse_args()
    heading("diode", "verdicts", "contacts", "established", "conflicts")
    Parallel(-1)(delayed(outcome)(given.folder, name, given.ess) for name in given.diodes)
