"""Find flags that mend a refusal, by trying them on the table before they are suggested."""

from collections.abc import Callable
from dataclasses import replace

from schottky_bayes.data.cleaning.resemblance import unlike_a_diode
from schottky_bayes.data.dataset import Curve
from schottky_bayes.data.options import ReadOptions
from schottky_bayes.data.remarks import NotACurve
from schottky_bayes.data.tables.columns import Trial, UnclearColumns
from schottky_bayes.errors import InputError
from schottky_bayes.spelling import option

_MOST_TRIALS = 60


def with_advice(
    error: UnclearColumns, options: ReadOptions, curves_with: Callable[[ReadOptions], list[Curve]]
) -> InputError:
    """The error to show, ending in the choices of columns that give a diode's curve."""
    outcomes = [(t, _kind_read(t, options, curves_with)) for t in error.trials[:_MOST_TRIALS]]
    kinds = [kind for _, kind in outcomes if kind]
    if kinds:
        working = [trial for trial, kind in outcomes if kind == kinds[0]][:3]
        flags = " or with ".join(_as_flags(trial, options) for trial in working)
        advice = f"It reads as a diode's curve with {flags}. {error.caution}"
    else:
        advice = (
            "No choice among them looks like the I-V or C-V curve of a diode. If one is, give "
            f"{option('columns', 'V=NUMBER,I=NUMBER')} (C= for a capacitance)."
        )
    return (InputError if error.is_a_sweep else NotACurve)(f"{error} {advice}".strip())


def _merged(trial: Trial, options: ReadOptions) -> dict[str, str]:
    """The trial's flags, with what the user has already given for other quantities."""
    columns = [f"{q}={n}" for q, n in options.chosen_columns if f",{q}=" not in f",{trial.columns}"]
    merged = {"columns": [*columns, trial.columns], "units": [options.units or "", trial.units]}
    return {name: ",".join(filter(None, items)) for name, items in merged.items()}


def _as_flags(trial: Trial, options: ReadOptions) -> str:
    return " ".join(option(name, text) for name, text in _merged(trial, options).items() if text)


def _kind_read(
    trial: Trial, options: ReadOptions, curves_with: Callable[[ReadOptions], list[Curve]]
) -> str:
    """The kind of curve that the trial gives, or "" if it gives none that a diode could."""
    flags = _merged(trial, options)
    # An unclear temperature is another question, and must not spoil the answer to this one.
    for units in (flags["units"], f"T=K,{flags['units']}".rstrip(",")):
        try:
            curves = curves_with(replace(options, columns=flags["columns"] or None, units=units))
        except InputError:
            continue
        likely = [curve for curve in curves if not unlike_a_diode(curve)]
        return likely[0].kind if 2 * len(likely) > len(curves) else ""
    return ""
