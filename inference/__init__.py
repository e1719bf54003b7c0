"""Bayesian analysis of Schottky contacts.

The names in `__all__` are the public interface, with those of `priors` and `plots`. Every other
module is private. Names are imported on first use, so that the command starts quickly. Each
function is wrapped by `public` at that moment.
"""

import importlib
from types import FunctionType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from schottky_bayes import priors
    from schottky_bayes.api.batches import batch
    from schottky_bayes.api.classical import classic
    from schottky_bayes.api.fitting import analyse, compare, fit, quick_fit
    from schottky_bayes.api.saving import load, save
    from schottky_bayes.data.dataset import Curve, Dataset
    from schottky_bayes.data.read import read
    from schottky_bayes.errors import InputError
    from schottky_bayes.estimate import Estimate
    from schottky_bayes.physics.component import (
        DopingProfile,
        ParallelPath,
        SeriesElement,
        TemperatureLaw,
    )
    from schottky_bayes.physics.model import Model
    from schottky_bayes.physics.registry import register_component, register_model
    from schottky_bayes.plotting import plots
    from schottky_bayes.results.classic_result import ClassicResult
    from schottky_bayes.results.comparison import Comparison
    from schottky_bayes.results.fit_result import FitResult
    from schottky_bayes.results.quick_fit import QuickFit
    from schottky_bayes.simulation import simulate
    from schottky_bayes.wafer.result import BatchResult

__all__ = [
    "BatchResult",
    "ClassicResult",
    "Comparison",
    "Curve",
    "Dataset",
    "DopingProfile",
    "Estimate",
    "FitResult",
    "InputError",
    "Model",
    "ParallelPath",
    "QuickFit",
    "SeriesElement",
    "TemperatureLaw",
    "analyse",
    "batch",
    "classic",
    "compare",
    "fit",
    "load",
    "plots",
    "priors",
    "quick_fit",
    "read",
    "register_component",
    "register_model",
    "save",
    "simulate",
]

_MODULES = {"priors": "priors", "plots": "plotting.plots"}
_HOMES = {
    "BatchResult": "wafer.result",
    "ClassicResult": "results.classic_result",
    "Comparison": "results.comparison",
    "Curve": "data.dataset",
    "Dataset": "data.dataset",
    "Estimate": "estimate",
    "FitResult": "results.fit_result",
    "InputError": "errors",
    "DopingProfile": "physics.component",
    "ParallelPath": "physics.component",
    "SeriesElement": "physics.component",
    "TemperatureLaw": "physics.component",
    "register_component": "physics.registry",
    "Model": "physics.model",
    "QuickFit": "results.quick_fit",
    "analyse": "api.fitting",
    "batch": "api.batches",
    "classic": "api.classical",
    "compare": "api.fitting",
    "fit": "api.fitting",
    "load": "api.saving",
    "quick_fit": "api.fitting",
    "read": "data.read",
    "register_model": "physics.registry",
    "save": "api.saving",
    "simulate": "simulation",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("schottky-bayes")
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{_MODULES[name]}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    if isinstance(found, FunctionType):
        found = importlib.import_module(f"{__name__}.public").public(found)
        found.__module__ = __name__  # where pickle, and so another process, looks for it
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return __all__
