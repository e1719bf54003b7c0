"""The page's fields. Each is a key of study.toml, and is checked by the code that reads studies."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from schottky_bayes.data.options import DELIMITERS, RULES, ReadOptions
from schottky_bayes.data.units import parse_quantity
from schottky_bayes.errors import InputError
from schottky_bayes.posterior.settings import NOISE_MODELS, Settings
from schottky_bayes.priors.materials import MATERIALS
from schottky_bayes.spelling import Labels, option
from schottky_bayes.workflow.study_keys import READ_KEYS


@dataclass(frozen=True)
class Field:
    label: str
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    """What is shown for each value, if the field is a list. An empty value is the default."""


def _each(*names: str, default: str) -> dict[str, str]:
    return {"": default} | {name: name for name in names}


FIELDS = {
    "material": Field("Material", choices=_each(*MATERIALS, default="not stated")),
    "diameter": Field("Diameter", "such as 500 um"),
    "area": Field("Area", "cm2, or as 0.2 mm2"),
    "doping": Field("Doping", "if you know it: in cm-3, or as 2e22 m-3"),
    "v_range": Field("Voltage range", "in V, such as 0.1:0.6"),
    "t_range": Field("Temperature range", "in K, such as 200:400"),
    "temperature": Field("Temperature", "such as 300 K or 25 C"),
    "polarity": Field(
        "Polarity",
        choices={
            "": "from the curves' shape",
            "as-is": "as in the file",
            "flip": "flip V and I",
            "flip-v": "flip V",
            "flip-i": "flip I",
        },
    ),
    "columns": Field("Columns", "such as V=1,I=2"),
    "units": Field("Units", "such as V=mV,I=uA"),
    "sheet": Field("Sheets", "such as Run1,Run2"),
    "lines": Field("Lines", "such as 3:120"),
    "sweep": Field("Sweeps", "up, down or Lamp=off"),
    "frequency": Field("C-V frequency", "such as 1 MHz"),
    "keep": Field("Keep", f"all, or some of {', '.join(RULES[:3])} ..."),
    "delimiter": Field("Delimiter", choices=_each(*DELIMITERS, default="detected")),
    "decimal": Field("Decimal mark", choices={"": "detected", ".": "point", ",": "comma"}),
    "encoding": Field("Encoding", "such as cp1251"),
    "fix": Field("Fixed values", "such as richardson=112; n=1"),
    "prior": Field("Priors", "such as phi_b=normal(0.8, 0.05)"),
    "criteria": Field("Criteria", "such as window=0.1:0.3; leakage_bias=5"),
    "per_temperature": Field("Per temperature", "parameters, such as phi_b, n"),
    "face": Field("Crystal face", "such as 001"),
    "thermometer": Field("Thermometer error", "in K; 0.3 by default"),
    "floor": Field("Noise floor", "in the current's unit; found by default"),
    "noise": Field("Noise model", choices=_each(*NOISE_MODELS, default="the default")),
    "ess": Field("Effective draws", "when sampling stops, such as 1000"),
    "max_evaluations": Field("Most evaluations", "when it gives up, such as 400000"),
    "seed": Field("Seed", "0 by default"),
}
SPELLING = Labels(
    {key: own.label for key, own in FIELDS.items()}
    | {"require": "Must have", "forbid": "Must not have", "model": "Choose by hand"},
    {"inspect": "step 1", "analyse": "step 2", "plot": "the plot in step 1"},
)
_NUMBERS = ("thermometer", "floor", "ess", "max_evaluations", "seed")
_PER_CM3 = {"": 1.0, "cm-3": 1.0, "/cm3": 1.0, "m-3": 1e-6, "/m3": 1e-6}


def value_of(key: str, text: str) -> Any:
    """What study.toml holds for the text of a field. Bad text raises `InputError`."""
    value: Any = text.strip()
    if key in READ_KEYS:
        ReadOptions(**{key: value})
        return value
    if key == "doping":
        value = _doping(value)
    elif key in ("fix", "prior", "criteria"):
        value = _pairs(key, value)
    elif key in _NUMBERS:
        value = _number_if_any(value)
    if key != "face":  # which is checked together with the material
        Settings.from_mapping({key: value})
    return value


def text_of(value: Any) -> str:
    """The text of a field, for a value in study.toml."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name}={text_of(own)}" for name, own in value.items())
    if isinstance(value, list):
        return ", ".join(map(text_of, value))
    short = f"{value:g}" if isinstance(value, float) else ""
    return short if short and float(short) == value else str(value)


def _doping(text: str) -> float:
    number, unit = parse_quantity(text) or (0.0, "?")
    scale = _PER_CM3.get(re.sub(r"^1(?=/)|[\s^]", "", unit.lower()))
    if scale is None:
        raise InputError(
            f"{option('doping', ...)}: cannot read {text!r}. Write it as in 2e16 cm-3 or 2e22 m-3."
        )
    return float(f"{number * scale:.15g}")


def _pairs(key: str, text: str) -> dict[str, Any]:
    found = {}
    for item in filter(str.strip, re.split(r";|,(?=\s*\w+\s*=)", text)):
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value) or name in found:
            raise InputError(
                f"{option(key, ...)}: give each name once, with its value, {FIELDS[key].hint}."
            )
        found[name] = _number_if_any(value)
    return found


def _number_if_any(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text
