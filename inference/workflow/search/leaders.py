"""Choose the contacts that fit about as well as the best, and sample them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.errors import all_failed
from schottky_bayes.findings import listed
from schottky_bayes.measured.records import Measurements
from schottky_bayes.posterior.least_misfit import shifts_by_misfit
from schottky_bayes.posterior.likelihood import Posterior
from schottky_bayes.posterior.optimise.start import start_from, with_errors
from schottky_bayes.posterior.problem import Problem
from schottky_bayes.progress import Step
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.sampling.driver import Progress
from schottky_bayes.sampling.population import likely
from schottky_bayes.workflow.checkpoint import Checkpoint, fingerprint
from schottky_bayes.workflow.fit import sample_posterior, scattered_points
from schottky_bayes.workflow.odds import probabilities
from schottky_bayes.workflow.parallel import Failure, Workers
from schottky_bayes.workflow.search import answer
from schottky_bayes.workflow.search.screening import Screened

_MOST_SAMPLED = 2
_MOST_RIVALS = 8
_MOST_PADDED = 2
# A contact fits about as well as the best if it is at least this share as probable.
_AS_WELL = 0.05
# A barrier model at least this probable has a contact among the rivals.
_CREDIBLE = 0.02
_SKETCH_DRAWS = 240
_RIVAL_EVALUATIONS = 30_000
# A contact with more components than this seldom converges within those evaluations.
_MOST_IN_A_SAMPLED_RIVAL = 4


@dataclass(frozen=True, eq=False)
class Job:
    """What one run of the search works with."""

    workers: Workers
    progress: Progress
    command: str
    checkpoint: Checkpoint
    measured: Measurements


class _Sketch(NamedTuple):
    posterior: Posterior
    """It has all the points, so that every rival is asked about the same next measurements."""
    draws: Array
    shifts: Array


def sampled(
    problem: Problem, weights: Array, entries: list[Screened], chances: dict[str, float], job: Job
) -> tuple[dict[str, FitResult], list[answer.Rival], dict[str, str]]:
    """The fits of the leaders, every rival with its draws, and why any contact failed."""
    chances = _with_relatives(entries, chances)
    runners_up = [e for e in entries[1:] if not _has_idle_part(e, entries)][: _MOST_SAMPLED - 1]
    leaders = [entries[0].name, *(entry.name for entry in runners_up if not _is_slow(entry))]
    cap = min(problem.settings.max_evaluations, _RIVAL_EVALUATIONS)
    rival_settings = replace(problem.settings, max_evaluations=cap)
    tasks, keys, outcomes, rivals = {}, {}, {}, {}

    def receive(name: str, outcome: FitResult | _Sketch) -> None:
        # This is done at once, while the other contacts are still being sampled.
        outcomes[name], rivals[name] = (
            outcome,
            _rival(problem, name, chances[name], outcome, job.measured),
        )

    for entry in sorted(entries, key=lambda entry: entry.name not in leaders):
        own = problem.with_contact(entry.contact, None if entry is entries[0] else rival_settings)
        keys[entry.name] = fingerprint(own, weights) if entry.name in leaders else None
        if kept := job.checkpoint.recall(keys[entry.name]):
            receive(entry.name, kept["fit"])
        else:
            tasks[entry.name] = (
                own,
                entry.u,
                weights,
                job.command if entry.name in leaders else None,
                job.measured,
            )
    failures = {}
    job.progress(Step(f"Sampling {listed(leaders)}", leaders[0]), 0.7)
    for name, outcome in job.workers.each(_sample_or_sketch, tasks):
        if isinstance(outcome, Failure):
            failures[name] = outcome.reason
            continue
        if isinstance(outcome, FitResult):
            if outcome.state.interrupted:
                raise KeyboardInterrupt
            job.checkpoint.keep(keys[name], {"fit": outcome})
        receive(name, outcome)
    fits = {name: fit for name in leaders if isinstance(fit := outcomes.get(name), FitResult)}
    if not fits:
        raise all_failed("No contact could be sampled.", failures)
    # A rival that has not converged still widens the headline, but is not ranked.
    first = next(iter(fits))
    ranked = {name: fit for name, fit in fits.items() if fit.converged or name == first}
    in_order = [rivals[entry.name] for entry in entries if entry.name in rivals]
    return ranked, in_order, dict(sorted(failures.items()))


def _is_slow(entry: Screened) -> bool:
    """Whether it is worth sampling only as the best contact.

    Self-heating takes ten times as long to solve.
    """
    return bool(entry.contact.heaters) or entry.name.count("+") > _MOST_IN_A_SAMPLED_RIVAL


def _rival(
    problem: Problem, name: str, chance: float, outcome: FitResult | _Sketch, measured: Measurements
) -> answer.Rival:
    if isinstance(outcome, FitResult):
        state = outcome.state
        shifts = _shifts(problem, state.posterior, state.best)
        outcome = _Sketch(state.posterior, state.coordinates, shifts)
    posterior, draws, shifts = outcome
    return answer.Rival(
        name, chance, posterior, draws, answer.numbers_of(posterior, draws, shifts, measured)
    )


def _shifts(problem: Problem, posterior: Posterior, best: Array) -> Array:
    shared = problem.settings.noise == "shared"
    return shifts_by_misfit(posterior, best) if shared else np.empty((0, len(best)))


def _sample_or_sketch(
    problem: Problem, u: Array, weights: Array, command: str | None, measured: Measurements
) -> FitResult | _Sketch:
    """The whole fit, or without a command the posterior and points that are spread like it."""
    start = with_errors(problem, start_from(problem, [u], weights))
    if command is not None:
        return sample_posterior(problem, start, command, measured=measured)
    points = scattered_points(start, _SKETCH_DRAWS, np.random.default_rng(problem.settings.seed))
    points = points[likely(start.sampled.log_density(points), points.shape[1])]
    shifts = _shifts(problem, start.sampled, (start.closest or start.best).u)
    return _Sketch(start.posterior, points, shifts)


def chances_of(entries: Sequence[Screened]) -> dict[str, float]:
    """The probability of each of these contacts, among them."""
    found = probabilities(np.array([e.score for e in entries]), np.array([e.sway for e in entries]))
    return dict(zip((entry.name for entry in entries), found.tolist(), strict=True))


def _has_idle_part(entry: Screened, others: Sequence[Screened]) -> bool:
    """Whether a contact with fewer of the same parts is more probable (Occam's window)."""
    parts = Counter(entry.name.split("+"))
    return any(
        other.score > entry.score and Counter(other.name.split("+")) < parts for other in others
    )


def rivals_of(
    tried: list[Screened], chances: dict[str, float], groups: list[list[str]]
) -> list[Screened]:
    """The contacts that fit about as well as the best, which comes first."""
    likeliest = sorted(tried, key=lambda entry: -chances[entry.name])
    close = [e for e in likeliest if chances[e.name] >= _AS_WELL * chances[likeliest[0].name]]
    lean = [entry for entry in close if not _has_idle_part(entry, tried)]
    # An idle part seldom moves a number, and self-heating is slow.
    padded = [entry for entry in close if entry not in lean and not entry.contact.heaters]
    chosen = dict.fromkeys([tried[0], *lean[:2], *_speakers(tried, chances, groups), *lean])
    return [*chosen, *[entry for entry in padded if entry not in chosen][:_MOST_PADDED]][
        :_MOST_RIVALS
    ]


def _speakers(
    tried: list[Screened], chances: dict[str, float], groups: list[list[str]]
) -> Iterator[Screened]:
    """A contact for each alternative that is named, and for each barrier model that is credible."""
    for first, second, *_ in (group for group in groups if len(group) > 1):
        holders = (e for e in tried if second in (own := e.name.split("+")) and first not in own)
        yield from islice(holders, 1)
    totals: dict[str, float] = defaultdict(float)
    for entry in tried:
        totals[entry.contact.barrier.name] += chances[entry.name]
    best = {entry.contact.barrier.name: entry for entry in reversed(tried)}
    credible = [best[name] for name, total in totals.items() if total >= _CREDIBLE]
    # Barriers of another kind come first, since they differ most.
    yield from sorted(
        credible, key=lambda e: e.contact.barrier.barrier == tried[0].contact.barrier.barrier
    )


def _with_relatives(entries: list[Screened], chances: dict[str, float]) -> dict[str, float]:
    """The probability of each rival, with that of every other contact that is most like it."""
    parts = {entry.name: set(entry.name.split("+")) for entry in entries}
    totals = dict.fromkeys(parts, 1e-9)
    for name, chance in chances.items():
        own = set(name.split("+"))
        distances = {rival: len(parts[rival] ^ own) for rival in parts}
        totals[min(distances, key=distances.__getitem__)] += chance
    return totals
