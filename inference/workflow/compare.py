"""Fit several models to the same points, and rank them under common errors."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from schottky_bayes.arrays import Array
from schottky_bayes.checks.next_measurement import Suggestion, separating
from schottky_bayes.errors import InputError, all_failed
from schottky_bayes.estimate import estimate_of
from schottky_bayes.measured.records import Measurements
from schottky_bayes.physics.assembling import contact_of
from schottky_bayes.physics.contact import Contact
from schottky_bayes.physics.model import Model
from schottky_bayes.posterior.common_errors import each_temperature_left_out, with_common_errors
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.least_squares import optimise
from schottky_bayes.posterior.optimise.start import (
    Start,
    find_start,
    log_rms_misfit,
)
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.posterior.settings import Settings, names
from schottky_bayes.progress import progress_bar
from schottky_bayes.results.barriers import barrier_names, barriers_of
from schottky_bayes.results.comparison import INTERRUPTED, Average, Comparison, Score, mixed
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.results.verdict import CLOSE, sentences
from schottky_bayes.sampling.driver import Progress, silent
from schottky_bayes.sampling.weights import normalised
from schottky_bayes.spelling import option
from schottky_bayes.workflow.candidates import build_problems
from schottky_bayes.workflow.checkpoint import NO_CHECKPOINT, Checkpoint, fingerprint
from schottky_bayes.workflow.fit import sampled_fit, with_diagnostics
from schottky_bayes.workflow.parallel import Failure, Workers, job_count
from schottky_bayes.workflow.refits import PRIOR_FACTOR, Refits, left_out_by_laplace, pointwise_loo
from schottky_bayes.workflow.study import Study

_Outcome = TypeVar("_Outcome")
_FEWEST_TO_LEAVE_OUT = 3


@dataclass(frozen=True, eq=False)
class _Entry:
    fit: FitResult
    extras: Mapping[str, Any]
    """Further fields of its Score."""
    left_out: Array | None


class _Errors(NamedTuple):
    """Those of the closest fit, on all temperatures and with each left out in turn."""

    whole: Posterior
    less_one: Sequence[Posterior]


def compare_problems(
    problems: Sequence[Problem],
    failures: Mapping[str, str],
    *,
    measured: Measurements | None = None,
    command: str = "",
    jobs: int = 1,
    progress: Progress = silent,
    checkpoint: Checkpoint = NO_CHECKPOINT,
) -> Comparison:
    """`failures` are the models that could not even be set up."""
    failed = dict(failures)
    posed = {problem.posterior.contact.name: problem for problem in problems}
    parts = [part for problem in problems for part in problem.posterior.contact.parts]
    with Workers(min(jobs, len(posed)), *parts) as parallel:
        tasks: dict[str, tuple[Any, ...]] = {name: (problem,) for name, problem in posed.items()}
        starts = dict(_each(parallel, find_start, tasks, failed, "Least squares", progress))
        starts = {name: starts[name] for name in posed if name in starts}
        errors = common_errors(posed, starts) if starts else None
        weights = errors.whole.noise.weights if errors else np.empty(0)
        keys = {name: fingerprint(posed[name], weights) for name in starts}
        entries = {n: _Entry(**kept) for n in keys if (kept := checkpoint.recall(keys[n]))}
        tasks = {
            n: (posed[n], starts[n], errors, command, measured) for n in starts if n not in entries
        }
        try:
            for name, entry in _each(parallel, _enter, tasks, failed, "Fitting models", progress):
                entries[name] = replace(entry, fit=with_diagnostics(entry.fit))
                checkpoint.keep(keys[name], vars(entries[name]))
                if entry.fit.state.interrupted:
                    raise KeyboardInterrupt
        except KeyboardInterrupt:
            if checkpoint.keeps or not entries:
                raise
            unfinished = (name for name in tasks if name not in entries and name not in failed)
            failed |= dict.fromkeys(unfinished, INTERRUPTED)
    if not entries:
        raise all_failed("No model could be fitted.", failed)
    return _ranked({n: entries[n] for n in posed if n in entries}, dict(sorted(failed.items())))


def common_errors(problems: Mapping[str, Problem], starts: Mapping[str, Start]) -> _Errors | None:
    """None for independent noise, under which all contacts have one likelihood already."""
    name = min(starts, key=lambda name: log_rms_misfit(starts[name]))
    if (noise := problems[name].settings.noise) == "independent":
        return None
    closest, u = starts[name].posterior, starts[name].closest.u
    whole = with_common_errors(closest, u, shared=noise == "shared")
    enough = np.unique(whole.observations.temperature).size >= _FEWEST_TO_LEAVE_OUT
    return _Errors(whole, each_temperature_left_out(whole, u) if enough else ())


def _each(
    parallel: Workers,
    work: Callable[..., _Outcome],
    tasks: Mapping[str, tuple[Any, ...]],
    failed: dict[str, str],
    title: str,
    progress: Progress,
) -> Iterator[tuple[str, _Outcome]]:
    progress(title, 0.0)
    for done, (name, outcome) in enumerate(parallel.each(work, tasks), start=1):
        progress(title, done / len(tasks))
        if isinstance(outcome, Failure):
            failed[name] = outcome.reason
        else:
            yield name, outcome


def _enter(
    problem: Problem,
    start: Start,
    errors: _Errors | None,
    command: str,
    measured: Measurements | None,
) -> _Entry:
    fit, draws = sampled_fit(problem, start, command, measured=measured)
    if errors:
        common = start.posterior.like(errors.whole)
        peak = max((optimise(common, mode.u) for mode in start.modes), key=lambda own: own.log_mass)
        # What Laplace's approximation misses is mostly in the priors, and cancels in this ratio.
        value = fit.log_evidence.value + peak.log_mass - start.best.log_mass
        fit = replace(fit, log_evidence=replace(fit.log_evidence, value=value))
    if fit.state.interrupted:
        return _Entry(fit, {}, None)
    refits = Refits(start, draws, np.random.default_rng([problem.settings.seed, 1]))
    extras: dict[str, Any] = {
        f"log_evidence_{word}": fit.log_evidence.value + refits.change_with_priors(factor)
        for word, factor in (("wider", PRIOR_FACTOR), ("narrower", 1 / PRIOR_FACTOR))
    }
    if problem.settings.noise == "independent":
        chains = draws.reshape(*fit.state.log_density.shape, -1)
        loo = pointwise_loo(start.posterior, chains)
        extras |= dict(zip(("loo", "loo_error", "loo_bad_points"), loo, strict=True))
    finite = {key: value for key, value in extras.items() if math.isfinite(value)}
    if np.unique(start.posterior.observations.temperature).size < _FEWEST_TO_LEAVE_OUT:
        return _Entry(fit, finite, None)
    scores = (
        left_out_by_laplace(common, peak.u, errors.less_one) if errors else refits.left_out_scores()
    )
    return _Entry(fit, finite, np.array(scores))


def _ranked(entries: Mapping[str, _Entry], failures: Mapping[str, str]) -> Comparison:
    names = sorted(entries, key=lambda name: -entries[name].fit.log_evidence.value)
    fits = {name: entries[name].fit for name in names}
    evidences = np.array([fit.log_evidence.value for fit in fits.values()])
    chances = normalised(evidences)
    folds = {
        name: entry.left_out
        for name, entry in entries.items()
        if entry.left_out is not None and np.isfinite(entry.left_out).all()
    }
    ranking = []
    for (name, fit), probability in zip(fits.items(), chances.tolist(), strict=True):
        described = fit.state.described
        evidence = fit.log_evidence.value, fit.log_evidence.error
        score = Score(
            name, *evidence, probability, fit.converged, described, **entries[name].extras
        )
        if name in folds:
            gaps = folds[name] - max(folds.values(), key=np.sum)
            error = float(np.std(gaps, ddof=1)) * math.sqrt(len(gaps))
            score = replace(score, prediction=float(folds[name].sum()), prediction_error=error)
        ranking.append(score)
    suggestions = _measure_next(ranking, fits)
    words = sentences(ranking, fits[ranking[0].model], failures, suggestions)
    return Comparison(tuple(ranking), fits, failures, words, _averages(ranking, fits), suggestions)


def _measure_next(
    ranking: Sequence[Score], fits: Mapping[str, FitResult]
) -> tuple[Suggestion, ...]:
    def sampled(score: Score) -> tuple[Posterior, Array]:
        return fits[score.model].state.posterior, fits[score.model].state.coordinates

    close = len(ranking) > 1 and ranking[0].log_evidence - ranking[1].log_evidence < CLOSE
    apart = separating(sampled(ranking[0]), sampled(ranking[1])) if close else []
    return (*apart, *fits[ranking[0].model].state.checks.suggestions)


def _averages(ranking: Sequence[Score], fits: Mapping[str, FitResult]) -> dict[str, Average]:
    """phi_b is a mean barrier in some models and an apparent one in others: never mix the two."""
    groups: dict[str, list[tuple[Score, Array]]] = {}
    for score in ranking:
        fit = fits[score.model]
        apparent = {name: name for name in fit.draws if name.startswith("phi_apparent[")}
        own = barrier_names(fit.state.barrier, fit.draws, cv_alone=False)
        for key, name in (own | barriers_of(fit) | apparent).items():
            groups.setdefault(key, []).append((score, fit.draws[name].ravel()))
    averages = {}
    for key, members in groups.items():
        scores = [score for score, _ in members]
        weights = [score.probability for score in scores]
        if sum(weights) < 1e-3:
            weights = normalised(np.array([score.log_evidence for score in scores])).tolist()
        estimate = estimate_of(mixed([draws for _, draws in members], weights), "eV")
        likeliest = fits[scores[0].model]
        name = barriers_of(likeliest).get(key, "phi_b")
        status = (likeliest.derived.get(key) or likeliest.parameters[name]).status
        averages[key] = Average(
            replace(estimate, status=status),
            tuple(score.model for score in scores),
            min(sum(score.probability for score in scores), 1.0),
        )
    return averages


def compare_study(
    study: Study, command: str, jobs: int | None = None, checkpoint: Checkpoint = NO_CHECKPOINT
) -> Comparison:
    jobs = job_count(jobs)
    models = _models(study.settings.get("models"))
    settings = Settings.from_mapping(study.settings)
    problems, failures = build_problems(models, study.data, settings)
    with threadpool_limits(1), progress_bar() as progress:
        return compare_problems(
            problems,
            failures,
            measured=study.measured,
            command=command,
            jobs=jobs,
            progress=progress,
            checkpoint=checkpoint,
        )


def _models(choice: Any) -> list[Contact] | None:
    if choice is None:
        return None
    listed = choice if isinstance(choice, list | tuple) else [choice]
    groups = (
        [one] if isinstance(one, Model | list | tuple) else names(one, option("models"))
        for one in listed
    )
    models = {model.name: model for group in groups for model in map(contact_of, group)}
    if len(models) < 2:
        raise InputError(
            f"{option('models')} needs two or more names, such as thermionic,gaussian."
        )
    return list(models.values())
