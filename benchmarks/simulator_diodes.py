"""Run `analyse` on diodes from a drift-diffusion simulator, and set its answer beside the truth.

Each diode is a folder with iv.csv, cv.csv and truth.json. It has emission with the image force,
drift and diffusion through an epilayer, and a lead. Any other part is absent.
"""

import argparse
import json
from pathlib import Path

from harness import heading, row
from joblib import Parallel, delayed

import schottky_bayes as sb

PRESENT = {"image-force", "thermionic-diffusion", "diffusion", "mobility-law", "epilayer", "leads"}


def judged(line, truth, digits):
    if line is None:
        return "none"
    holds = "" if line.lower <= truth <= line.upper else " MISSES"
    return f"{truth:{digits}}: {line.lower:{digits}} to {line.upper:{digits}}{holds}"


def outcome(folder):
    truth = json.loads((folder / "truth.json").read_text())
    stated = {"material": truth["material"], "area": truth["area"]}
    files = [folder / "iv.csv", folder / "cv.csv"]
    found = sb.analyse(files, jobs=1, progress=lambda *_: None, **stated)
    established = {name for name, standing in found.standing.items() if standing == "established"}
    doping = found.headline.get("doping")
    row(
        folder.name,
        found.best.model,
        judged(found.headline.get("phi_b[mean]"), truth["phi_b"], ".3f"),
        judged(doping, truth["doping"], ".2e"),
        f"{50 * (doping.upper - doping.lower) / doping.median:.0f} %" if doping else "",
        ", ".join(sorted(established & PRESENT)),
        ", ".join(sorted(established - PRESENT)),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    heading("diode", "contact", "barrier", "doping", "half-width", "established", "though absent")
    Parallel(-1)(map(delayed(outcome), parser.parse_args().folders))
