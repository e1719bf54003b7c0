"""The usual slips in stating a contact's size or the unit of its current, and what each does."""

import math
from collections.abc import Mapping

from schottky_bayes.spelling import placeholder

_MOST_NAMED = 2

CURRENT_SLIPS = {
    "currents in mA were read as A ({units:I=mA})": 1e3,
    "currents in uA were read as A ({units:I=uA})": 1e6,
}
DENSITY_SLIPS = {
    "current densities in mA/cm2 were read as A/cm2 ({units:J=mA/cm2})": 1e3,
    "current densities in A/m2 were read as A/cm2 ({units:J=A/m2})": 1e4,
}
"""These two give how many times too large the readings then are."""


def area_slips(area: float) -> dict[str, float]:
    """Each slip that could have led to this area in cm2, with the true area over the stated one."""
    slips = {
        f"the area is in {unit} ({placeholder('area', f'{area:g}{unit}')})": size
        for unit, size in (("mm2", 1e-2), ("um2", 1e-8), ("m2", 1e4))
    }
    slips |= {
        f"{area:g} is the diameter in {unit} ({placeholder('diameter', f'{area:g}{unit}')})": (
            math.pi / 4 * area * size**2
        )
        for unit, size in (("cm", 1.0), ("mm", 0.1), ("um", 1e-4))
    }
    slips |= {
        f"an area in cm2 was given as m2 ({placeholder('area', f'{area * 1e-4:g}cm2')})": 1e-4,
        f"an area in cm2 was given as mm2 ({placeholder('area', f'{area * 1e2:g}cm2')})": 1e2,
        f"the diameter was taken for the radius ({placeholder('area', f'{area / 4:.3g}')})": 0.25,
        f"the radius was taken for the diameter ({placeholder('area', f'{area * 4:.3g}')})": 4.0,
    }
    # Contacts lie between a micrometre and a centimetre or so across.
    return {words: factor for words, factor in slips.items() if 1e-8 <= area * factor <= 1}


def likely_slips(slips: Mapping[str, float], factor: float, tolerance: float) -> str:
    """A remedy on the slips that give `factor` to within `tolerance` times. Empty if none do."""
    gaps = {words: abs(math.log(own / factor)) for words, own in slips.items()}
    near = sorted(
        (words for words in gaps if gaps[words] < math.log(tolerance)), key=gaps.__getitem__
    )
    return f"Perhaps {', or '.join(near[:_MOST_NAMED])}." if near else ""
