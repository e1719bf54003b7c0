"""Leave out whole curves by their numbers in their file.

A study may list one file twice, to read some of its curves with other options. So curves are marked
as each file is cleaned, and are reported as left out only if no other entry uses them.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from schottky_bayes.data.dataset import Curve
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.remarks import Remarks, counted, listing
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import command, option

_UNWANTED = "named in --leave-out"


def numbered(curves: list[Curve], options: ReadOptions) -> list[Curve]:
    """The curves of one file. They are counted before cleaning, so no range changes a number."""
    if (last := max(options.curves_left_out, default=0)) > len(curves):
        raise InputError(
            f"{curves[0].source}: {option('leave_out')} names curve {last}, but the file holds "
            f"{counted(len(curves), 'curve')}. {command('inspect')} shows their numbers."
        )
    return [replace(curve, number=number) for number, curve in enumerate(curves, start=1)]


def marked(curve: Curve, options: ReadOptions) -> Curve:
    """`curve`, with every point left out if the user has named it."""
    if curve.number not in options.curves_left_out:
        return curve
    return replace(curve, left_out=np.full(curve.voltage.size, _UNWANTED, dtype=object))


def is_unwanted(curve: Curve) -> bool:
    return bool(curve.left_out[-1] == _UNWANTED)


def wanted(curves: list[Curve], remarks: Remarks) -> list[Curve]:
    """The curves that are not marked, with a note for each file that loses some."""
    kept = [curve for curve in curves if not is_unwanted(curve)]
    used = {(curve.source, curve.number) for curve in kept}
    dropped = defaultdict(list)
    for curve in curves:
        if (curve.source, curve.number) not in used:
            at = f" ({curve.temperature:.5g} K)" if curve.temperature else ""
            dropped[curve.source].append(f"{curve.number}{at}")
    if dropped and not kept:
        raise InputError("Every curve is left out. Keep at least one.")
    for source, names in dropped.items():
        noun = "curve" if len(set(names)) == 1 else "curves"
        remarks.note(source, f"left out as asked: {noun} {listing(dict.fromkeys(names), 40)}.")
    return kept
