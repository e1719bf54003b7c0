"""Bennett's fit as table rows and a plot."""

import numpy as np

from schottky_bayes.classical.bennett import Bennett
from schottky_bayes.classical.records import Findings, Sweep
from schottky_bayes.classical.semilog import diode_quantities, forward_trace
from schottky_bayes.measured.forward import Forward
from schottky_bayes.spelling import option

_MISFIT = 0.1  # rms, in ln I


def bennett_rows(sweep: Sweep, branch: Forward, fit: Bennett) -> Findings:
    used = branch.voltage >= fit.v_range[0]
    voltage, current = branch.voltage[used], branch.current[used]
    yield from sweep.estimates(
        "bennett",
        voltage,
        **diode_quantities(sweep, fit.i_s, fit.log_i_s_error),
        n=(fit.n, fit.n_error),
        r_s=(fit.r_s, fit.r_s_error),
    )
    smooth = np.geomspace(current.min(), current.max(), 100)
    yield forward_trace(sweep, "bennett", voltage, (fit.voltage(smooth, sweep.kt), smooth))

    misfit = (voltage - fit.voltage(current, sweep.kt)) / (fit.n * sweep.kt + current * fit.r_s)
    if np.sqrt(np.mean(misfit**2)) > _MISFIT:
        yield sweep.note(
            f"One diode and one resistor miss the forward current by over {100 * _MISFIT:.0f} % "
            "rms, so the estimates depend on the range far more than their errors say. Look at the "
            f"Bennett plot, and try {option('v_range')}."
        )
    if fit.low_barrier:
        yield sweep.note(
            "The current stays near i_s, so Bennett's fit keeps the -1 of the diode law and "
            "starts below 3 kT. The other forward methods drop it and are biased."
        )
    if fit.r_s == 0:
        yield sweep.note("Bennett's r_s came out negative and is held at zero.")
    if fit.n > 2:
        yield sweep.note(
            "n is above 2: thermionic emission does not describe this current, and a barrier "
            "from it is only an apparent one."
        )
    elif fit.n < 0.9:
        yield sweep.note("n is below 0.9. Check the temperature and the units of voltage.")
