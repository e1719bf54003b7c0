"""A methods paragraph that says what was done, and the references that it cites."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import resources

import numpy as np

from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.devices.values import FALSE_ALARMS
from schottky_bayes.escape import latex, printable
from schottky_bayes.findings import listed
from schottky_bayes.measured.overview import overview
from schottky_bayes.measured.records import Measurement, Measurements
from schottky_bayes.observables.registry import BRANCHES, OBSERVABLES
from schottky_bayes.physics.model import Model
from schottky_bayes.physics.registry import all_parts
from schottky_bayes.plotting.fit_charts import kinds_of
from schottky_bayes.posterior.shared_misfit import LENGTH
from schottky_bayes.results.answer import Answer
from schottky_bayes.results.comparison import Comparison, Search, best_fit
from schottky_bayes.results.fit_result import FitResult
from schottky_bayes.workflow.search.answer import SURE
from schottky_bayes.workflow.search.scope import MOST_COMPONENTS, ODDS_OF_A_COMPONENT

_ALL = 1000


@dataclass(frozen=True)
class Methods:
    pieces: tuple[str | tuple[str, ...], ...]
    """Plain text, and tuples of citation keys."""

    @property
    def bibtex(self) -> str:
        cited = {key for piece in self.pieces if isinstance(piece, tuple) for key in piece}
        return "\n".join(entry for key, entry in _entries().items() if key in cited)

    @property
    def text(self) -> str:
        parts = (p if isinstance(p, str) else f" [{', '.join(p)}]" for p in self.pieces if p)
        return printable("".join(parts))

    @property
    def tex(self) -> str:
        parts = (latex(p) if isinstance(p, str) else _cite(p) for p in self.pieces if p)
        return "".join(parts) + "\n"


def _cite(keys: tuple[str, ...]) -> str:
    # An outside model's keys are the user's own, and need only be harmless.
    return r"~\cite{" + ",".join(re.sub(r"[^\w:.-]", "", key) for key in keys) + "}"


def _entries() -> dict[str, str]:
    file = resources.files("schottky_bayes.report") / "templates" / "references.bib"
    entries = file.read_text(encoding="utf-8").strip().split("\n\n")
    return {entry[entry.index("{") + 1 : entry.index(",")]: entry + "\n" for entry in entries}


def methods(result: FitResult | Comparison) -> Methods:
    fit = best_fit(result)
    pieces = [*_measured(result.answer.measured), *_model(fit), *_noise(fit), *_sampling(fit)]
    if isinstance(result, Comparison) and result.search:
        pieces += _search(result, result.search)
    elif isinstance(result, Comparison):
        pieces.append(" The models ")
        for place, own in enumerate(result.fits.values(), start=1 - len(result.fits)):
            joint = "" if place == 0 else " and " if place == -1 else ", "
            pieces += [own.model, own.state.posterior.contact.references, joint]
        ways = listed(dict.fromkeys(own.log_evidence.method for own in result.fits.values()))
        pieces.append(
            " were fitted to the same points, and ranked by their evidence "
            f"({ways}) with equal prior probabilities. {_common_errors(fit)}".rstrip()
        )
    pieces += _devices(fit, result.answer.series) if result.answer.series else ()
    pieces.append(f" {_verdict(result.answer)}")
    return Methods(tuple(pieces))


def _on(number: Measurement) -> str:
    return f" on {number.place.device}" * bool(number.place.device)


def _devices(fit: FitResult, series: DeviceSeries) -> Iterator[str]:
    own = listed(fit.state.layout.per_device, _ALL)
    yield (
        f" The {len(series.devices)} devices were fitted jointly. Each had its own thermometer "
        f"errors{f' and its own {own}' * bool(own)}, and they shared the other parameters. "
    )
    if _allowed_misfits(fit):
        yield (
            "The model's error was allowed for both as each device's own and as one common to all. "
        )
    if series.tested:
        yield (
            f"At first each also had its own {listed(series.tested, _ALL)}. These were tested one "
            "by one in Laplace's approximation, the barrier last, and shared unless two devices "
            "differed. "
        )
    yield (
        "Errors that the devices share cancelled in their differences. A difference was called "
        f"real at the {100 * FALSE_ALARMS:g} % level, with Bonferroni's correction for all pairs."
    )
    if series.trends or series.scaling:
        yield (
            " Slopes came from generalised least squares, averaged over an unknown scatter between "
            "the devices."
        )


def _verdict(answer: Answer) -> str:
    """Without the remedies, and without the advice to read the warnings."""
    return " ".join(
        own.statement for own in answer.opening if own.code in (answer.verdict, "described")
    )


def _measured(measured: Measurements) -> Iterator[str]:
    shown = {number.quantity: number for number in reversed(overview(measured).numbers)}
    if line := shown.get("n_apparent"):
        yield (
            f"The {'apparent barrier and the ' * ('phi_apparent' in shown)}ideality came from a "
            "least-squares fit of the diode law with a series resistance to the steepest straight "
            f"part of each semilog curve; at {line.place.temperature:g} K{_on(line)} that was the "
            f"{line.how}. "
        )
    if line := shown.get("doping_cv"):
        what = f"The doping{' and the mean barrier' * ('phi_cv' in shown)} from C-V"
        yield (
            f"{what} came from a straight line through the inverse square of the capacitance; at "
            f"{line.place.temperature:g} K{_on(line)} that was the {line.how}. "
        )
    if "n_apparent" in shown or "doping_cv" in shown:
        yield (
            "The 95 % intervals of these measured numbers hold the noise, the choice of window, "
            "and the errors of the temperature, the area and the material's constants. "
        )


def _common_errors(fit: FitResult) -> str:
    noise = fit.state.settings.noise
    if noise == "independent":
        return ""
    if _is_earlier_method(fit):
        return (
            "All had the weights of the closest fit, and the probabilities were averaged over "
            "random realisations of the misfit that the curves share. "
        )
    if noise == "correlated":
        return "The evidences were taken under the weights of the closest fit. "
    return (
        "The evidences were taken under the weights, the noise scales and the misfit of the "
        "closest fit, with that misfit integrated out in Laplace's approximation. "
    )


def _allowed_misfits(fit: FitResult) -> list[str]:
    return [
        f"{100 * own.allowed_for:.2g} % for the {BRANCHES[own.branch].title}"
        for own in fit.state.checks.misfits
        if own.allowed_for
    ]


def _is_earlier_method(fit: FitResult) -> bool:
    """Releases up to 0.2.0 widened the likelihood, and stored no size of the misfit."""
    has_curves = any(BRANCHES[own.branch].least_misfit for own in fit.state.checks.misfits)
    return fit.state.settings.noise == "shared" and has_curves and not _allowed_misfits(fit)


def _search(comparison: Comparison, search: Search) -> Iterator[str]:
    fit = comparison.best
    parts = all_parts()
    barriers = {entry.model.partition("+")[0] for entry in search.tried}
    barriers |= {name for name in search.components if isinstance(parts.get(name), Model)}
    components = set(search.components) - barriers
    yield (
        f" The contact was found by a search over {len(barriers)} barrier model"
        f"{'s' * (len(barriers) > 1)}"
    )
    yield (
        f" and {len(components)} further components, with up to {MOST_COMPONENTS} added to a "
        "contact. Barrier models were equally probable beforehand, and each component "
        f"multiplied the prior probability by {ODDS_OF_A_COMPONENT:g}; the second diode and "
        "resistor of the two-barrier model counted as two components. "
        if components
        else ", which were equally probable beforehand. "
    )
    yield (
        f"Contacts were grown by least squares on thinned curves, {len(search.tried)} of them were "
        "ranked by Laplace's approximation to the evidence, and "
        f"{listed(comparison.fits)} {'were' if len(comparison.fits) > 1 else 'was'} sampled. "
    )
    yield _common_errors(fit)
    if _is_earlier_method(fit):
        yield "The ranking and the headline also allowed for a small misfit that left no residual. "
    yield (
        "The probability of a component is the sum over the contacts that have it. Each headline "
        "interval spans the 95 % intervals of the contacts that fitted about equally well."
    )
    if search.assessments:
        yield (
            f" A mechanism was called established only if its probability was at least {SURE:g}, "
            "the refitted curves moved by more than the misfit without it, it beat its nearest "
            "rival on two parts of the data, the data measured its "
            "parameters, and their values were physical. "
        )
        sure = [own.name for own in search.assessments if own.standing == "established"]
        yield f"That held for {listed(sure) or 'no part of the model'}."


def _model(fit: FitResult) -> Iterator[str | tuple[str, ...]]:
    contact, layout, kinds = fit.state.posterior.contact, fit.state.layout, kinds_of(fit)
    temperatures = np.unique(fit.state.posterior.observations.temperature)
    where = f"{temperatures[0]:g} K"
    if len(temperatures) > 1:
        where = (
            f"{len(temperatures)} temperatures from {temperatures[0]:g} to {temperatures[-1]:g} K"
        )
    used, read = (sum(map(count, (c.kept for c in fit.data))) for count in (np.sum, np.size))
    points = f"{used} of {read}" if used < read else used
    yield (
        f"The {listed(OBSERVABLES[k].title for k in kinds)} data ({points} points, at {where}) "
        "were "
    )
    if kinds == ["cv"]:
        yield "fitted with the depletion approximation"
    else:
        yield f"fitted with the {contact.barrier.name} model"
        yield contact.barrier.references
    yield f" using schottky-bayes {fit.state.versions.get('schottky-bayes', '')}. "
    for component in contact.components:
        if set(component.parameter_names) & set(layout.columns) or component in contact.named:
            what = component.summary.partition(". ")[0].rstrip(".")
            yield f"The model had the {component.kind} {component.name}"
            yield f" ({what[0].lower()}{what[1:]})" if what else ""
            yield component.references
            yield ". "
    yield "A stray capacitance was fitted. " * ("c_stray" in layout.columns)
    yield "The offset of the current meter was fitted. " * ("i_offset" in layout.columns)
    if separate := dict.fromkeys(s.parameter for s in layout.unknowns if s.temperature):
        yield f"Each temperature had its own {listed(separate)}. "
    priors = dict.fromkeys(
        f"{unknown.parameter} {unknown.prior} {unknown.unit}".strip()
        for unknown in layout.unknowns
        if unknown.stated
        and (unknown.parameter != "i_offset" or "i_offset" in fit.state.settings.prior)
    )
    yield "Priors were the package's defaults"
    yield f", except for {listed(priors, _ALL)}. " if priors else ". "
    if fixed := [f"{name} = {value:g}" for name, value in fit.state.settings.fix.items()]:
        yield f"The fit held {listed(fixed, _ALL)}. "
    if material := fit.state.settings.material:
        yield f"Other constants were those tabulated for {material}. "


def _noise(fit: FitResult) -> Iterator[str | tuple[str, ...]]:
    state = fit.state
    yield "Residuals were taken as Gaussian on a logarithmic scale"
    yield " (for currents, linear below the noise floor)" * ("iv" in kinds_of(fit))
    held = any(name.startswith("noise_") for name in state.layout.fixed)
    yield f", with a {'' if held else 'fitted '}scale for each branch"
    stated = any(curve.uncertainty is not None for curve in fit.data)
    yield ", added in quadrature to the stated uncertainties. " if stated else ". "
    if state.settings.noise == "independent":
        yield "Points were treated as independent. "
    else:
        by_curve = state.settings.noise == "correlated" or _is_earlier_method(fit)
        how = "their inverse autocorrelation time" if by_curve else "the method of batch means"
        yield (
            f"Correlated residuals were weighted by {how}, leaving "
            f"{state.noise.weights.sum():.0f} effective points"
        )
        error = state.settings.thermometer
        yield f", and each temperature was uncertain by {error:g} K. " if error else ". "
    if sizes := _allowed_misfits(fit):
        yield (
            "The model's own error was treated as a Gaussian process that all curves share, with a "
            f"Matern 3/2 kernel of {LENGTH:g} times the range of the branch. Its rms, found from "
            f"the smooth part of the residuals and a lower bound, was {listed(sizes)}. The sampled "
            "likelihood gave each tenth of a curve an independent error of that size. The shared "
            "error had no say in it. Instead, each posterior draw was fitted again to its own "
            "curves plus a random such error, which approximates the cut posterior"
        )
        yield ("plummer2015",)
        yield ". "
    elif _is_earlier_method(fit):
        yield (
            "Smooth errors, both those of single curves and one that all curves share, were sized "
            "from the residuals by restricted likelihood. Their effect on the parameters was added "
            "to the covariance of the residuals, so the intervals allow for the model's misfit. "
            "Every other change of the residuals was damped as much as the most widened direction. "
        )
    missed = dict.fromkeys(m.branch for m in state.checks.misfits if m.verdict == "not described")
    if missed:
        yield f"The model did not fully describe the {listed(BRANCHES[b].title for b in missed)}. "
    whole = (m for m in state.checks.misfits if m.temperature is None)
    if hidden := listed(BRANCHES[m.branch].title for m in whole if m.verdict == "not tested"):
        yield f"The {hidden} lay under the noise floor, and did not test the model. "


def _sampling(fit: FitResult) -> Iterator[str | tuple[str, ...]]:
    state = fit.state
    r_hat, ess = np.array([(e.r_hat, e.ess) for e in fit.parameters.values()], dtype=float).T
    yield "Starting from a least-squares fit, the posterior was sampled with emcee"
    yield ("emcee",)
    yield (
        f" in {state.sampler['ensembles']} independent ensembles of {state.sampler['walkers']} "
        "walkers. They took independence proposals from a density that was fitted during a "
        "warm-up, differential-evolution moves and, where that density was poor, short "
        "Crank-Nicolson steps. For speed, each long curve entered the likelihood through a few "
        "quadrature nodes, which keep its weight, trend and scatter. "
    )
    # Those releases did not call arviz for these figures.
    earlier = state.versions.get("schottky-bayes", "").startswith(("0.1.", "0.2."))
    yield "The package's own code for the diagnostics of ArviZ" if earlier else "ArviZ"
    yield ("arviz2019" if state.versions.get("arviz", "").startswith("0.") else "arviz2026",)
    yield (
        f" gave a largest rank-normalised R-hat of {r_hat.max():.3f} and a smallest effective "
        f"sample size of {ess.min():.0f}. "
    )
    if not fit.converged:
        yield f"The run {'was interrupted and ' * state.interrupted}did NOT converge. "
    yield "Values are medians with central 95 % intervals; pairs were plotted with corner"
    yield ("corner",)
    yield "."
