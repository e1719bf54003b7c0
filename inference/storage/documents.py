"""The JSON documents that users read: summary.json and comparison.json."""

import json
import math
from dataclasses import asdict
from typing import Any

from schottky_bayes.devices.numbers import document_keys
from schottky_bayes.errors import InputError
from schottky_bayes.estimate import Estimate
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.storage import answers

FORMAT_VERSION = 1


def to_json(document: Any) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_finite(document), indent=1, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def check_version(document: dict[str, Any], where: object) -> None:
    version = document["format_version"]
    if version != FORMAT_VERSION:
        raise InputError(
            f"{where}: written in format {version!r} by a later release; this one reads format "
            f"{FORMAT_VERSION}. Upgrade schottky-bayes."
        )


def estimate_entry(estimate: Estimate) -> dict[str, Any]:
    return {key: value for key, value in asdict(estimate).items() if value is not None}


def summary(result: FitResult) -> dict[str, Any]:
    state = result.state
    return {
        "format_version": FORMAT_VERSION,
        "model": result.model,
        "converged": result.converged,
        "describes_data": state.described,
        **answers.measured_keys(state.measured),
        **document_keys(result.answer.series),
        "answer": answers.answer_entry(result.answer),
        "warnings": state.checks.warnings,
        "notes": state.checks.notes,
        "parameters": {name: estimate_entry(e) for name, e in result.parameters.items()},
        "derived": {name: estimate_entry(e) for name, e in result.derived.items()},
        "log_evidence": asdict(result.log_evidence),
        "fixed": dict(state.layout.fixed),
        "priors": {unknown.name: str(unknown.prior) for unknown in state.layout.unknowns},
        "misfit": [asdict(misfit) for misfit in state.checks.misfits],
        "error_budget": {b.quantity: dict(b.shares) for b in state.checks.budgets},
        "measure_next": [asdict(suggestion) for suggestion in state.checks.suggestions],
        "profiles": [asdict(profile) for profile in state.profiles],
        "seed": state.settings.seed,
        "versions": dict(state.versions),
        "command": state.command,
    }
