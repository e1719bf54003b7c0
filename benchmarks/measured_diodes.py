"""Run the whole `analyse` command on measured diodes, and say how closely and how fast it fits.

The data are other people's and do not come with the project. docs/measured-diodes.md names their
sources. The rms is that of asinh(I/floor) over all fitted points, with no thermometer error
taken off.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from harness import heading, row

import schottky_bayes as sb

SIC, SI = "--material n-4H-SiC", "--material n-Si"
# The file, its flags, and the floor of the rms.
DIODES = {
    "ga2o3": ("ga2o3-jvt.xlsx", "--material n-Ga2O3 --doping 2.6e17", 3e-9),
    "pt-sic": ("pt-sic/iv.csv", f"{SIC} --diameter 400um --doping 1e16", 2e-8),
    "cr-sic": ("cr-sic/iv.csv", f"{SIC} --diameter 400um --doping 1e16", 2e-8),
    "wc-sic": ("wc-sic/iv.csv", f"{SIC} --doping 8e15", 2e-8),
    "ni-sic": ("ni-sic-implanted/iv.csv", f"{SIC} --doping 1.97e19", 1e-7),
    "ru-psi": ("ru-psi/iv.csv", "--material p-Si --temperature 300", 1e-9),
    "pt-si": ("pt-si/iv.csv", f"{SI} --area 7.07e-4 --temperature 300", 3e-10),
    "pt-si-cv": ("pt-si/cv.csv", f"{SI} --area 7.07e-4", 0.0),
    "w2": ("w2_iv_05_ideality", f"{SI} --area 1.96e-3 --temperature 295", 1e-8),
    "w2-cv": ("w2_cv_1", f"{SI} --area 7.85e-3 --temperature 295", 0.0),
    "bat43": ("BAT43.csv", "--temperature 298", 1e-9),
    "1n5819": ("1N5819.csv", "--temperature 298", 1e-9),
    "gan": ("gan-ivt.csv", "--material n-GaN", 1e-9),
    "pymeasure": ("pymeasure.csv", "--temperature 300", 1e-9),
}


def rms(state, floor):
    posterior = state.posterior
    data, x = posterior.observations, posterior.layout.constrained(state.best)[None]
    values = data.value, data.unscaled(posterior.scaled_prediction(x)[0])
    measured, model = (np.arcsinh(v / floor) if floor else np.log(v) for v in values)
    squares = np.bincount(data.branch, (measured - model) ** 2)
    counts = np.bincount(data.branch)
    return " / ".join(f"{v:.3f}" for v in np.sqrt(squares[counts > 0] / counts[counts > 0]))


def run(name, folder, out):
    path, flags, floor = DIODES[name]
    program = Path(sys.executable).with_name("schottky-bayes")
    command = [program, "analyse", folder / path, *flags.split(), "--out", out, "--overwrite"]
    began = time.perf_counter()
    with out.with_suffix(".txt").open("w") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=log, stderr=log).pid, 0)
    seconds, status = time.perf_counter() - began, os.waitstatus_to_exitcode(status)
    if status not in (0, 3):
        row(name, f"failed with status {status}")
        return
    found = sb.load(out)
    barriers = [
        f"{key} {line.median:.3f} ({line.lower:.3f} to {line.upper:.3f})"
        for key, line in found.headline.items()
        if key.startswith("phi_b[")
    ]
    unstable = any(finding.topic == "stability" for finding in found.best.state.checks.findings)
    row(
        name,
        found.best.model if found.search.described else "none",
        ", ".join(f"{own.name} {own.standing}" for own in found.search.assessments),
        found.search.left_out,
        rms(found.best.state, floor),
        "; ".join(barriers),
        found.converged,
        not unstable,
        f"{seconds:.0f}",
        f"{usage.ru_utime + usage.ru_stime:.0f}",
        f"{usage.ru_maxrss / 1e3:.0f}",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="The folder of the measured files.")
    parser.add_argument("out", type=Path, help="A folder for the results.")
    parser.add_argument("--diodes", type=lambda text: text.split(","), default=list(DIODES))
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    titles = "contact", "standing", "left out", "rms", "barrier", "converged", "halves agree"
    heading("diode", *titles, "s", "CPU s", "MB of the largest process")
    for diode in given.diodes:
        run(diode, given.folder, given.out / diode)
