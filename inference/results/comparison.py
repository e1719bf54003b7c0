"""The result of comparing models on one data set."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from schottky_bayes.arrays import Array, evenly
from schottky_bayes.checks.next_measurement import Suggestion
from schottky_bayes.data.dataset import Kind
from schottky_bayes.devices.numbers import DeviceNumbers
from schottky_bayes.devices.series import DeviceSeries
from schottky_bayes.devices.values import DeviceValues
from schottky_bayes.estimate import Estimate
from schottky_bayes.public import public
from schottky_bayes.results.answer import Answer
from schottky_bayes.results.display import answer_html, answer_text
from schottky_bayes.results.fit_result import FitResult, band_frame, grid
from schottky_bayes.results.shares import share_draws, share_frame
from schottky_bayes.results.standing import Assessment, Standing
from schottky_bayes.results.state import FitState

if TYPE_CHECKING:
    import pandas as pd

INTERRUPTED = "the run was interrupted before it was fitted."


@dataclass(frozen=True)
class Score:
    """One model's standing. Logarithms are natural; a score that does not apply is None."""

    model: str
    log_evidence: float
    log_evidence_error: float
    probability: float
    """Among the models compared, each equally probable beforehand."""
    converged: bool
    describes_data: bool
    log_evidence_wider: float | None = None
    log_evidence_narrower: float | None = None
    """With the default priors three times as wide, and a third as wide."""
    prediction: float | None = None
    """The log density of each temperature's data given all the others, summed."""
    prediction_error: float | None = None
    """The standard error of its difference from the best such score."""
    loo: float | None = None
    """arviz's PSIS leave-one-point-out score, with independent noise only."""
    loo_error: float | None = None
    loo_bad_points: int | None = None


@dataclass(frozen=True)
class Average:
    """A quantity averaged over the models in which it means the same thing."""

    estimate: Estimate
    models: tuple[str, ...]
    probability: float
    """Of those models together."""


@dataclass(frozen=True)
class Headline:
    """A number with the 95 % interval that spans the contacts which fit about equally well."""

    median: float
    lower: float
    upper: float
    unit: str
    model_dependent: bool
    """Whether those contacts disagree on it."""


@dataclass(frozen=True)
class Tried:
    """A contact that the search screened by least squares."""

    model: str
    log_evidence: float
    """Laplace's approximation."""
    rms: Mapping[str, float]
    """The root mean square of each branch's residuals, in natural-log units."""


@dataclass(frozen=True)
class Search:
    """What `analyse` found, beyond the ranking of the contacts that it sampled."""

    components: Mapping[str, float]
    headline: Mapping[str, Headline]
    tried: tuple[Tried, ...]
    findings: tuple[str, ...]
    """Sentences on the mechanisms: which are needed, and which the data cannot tell apart."""
    notes: tuple[str, ...]
    """Sentences on what was not searched, and why."""
    left_out: str
    """The data that no contact described and that were not fitted. It is empty if none."""
    described: bool
    """False if no contact describes the data, in which case there is no headline."""
    not_searched: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """For each reason in `notes`, the parts that it kept out of the search."""
    standing: Mapping[str, Standing] = field(default_factory=dict)
    assessments: tuple[Assessment, ...] = ()
    """The tests of each part of the best contact."""
    by_device: tuple[DeviceValues, ...] = ()
    """Fitted quantities on several devices, over the contacts that fit about equally well."""
    tested: Mapping[str, bool] = field(default_factory=dict)
    """For each main parameter, whether it differs between the devices."""


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(DeviceNumbers):
    """What `compare` and `analyse` return: models fitted to the same points, and their ranking."""

    ranking: tuple[Score, ...]
    """One entry for each model, best first. The keys of comparison.json are its attributes."""
    fits: Mapping[str, FitResult]
    """Each model's fit, by its name."""
    failures: Mapping[str, str]
    """Why each model that is not ranked could not be fitted."""
    verdict: tuple[str, ...]
    """In plain words, the answer first."""
    averages: Mapping[str, Average]
    """Barriers averaged over the models, each with its `estimate`, `models` and `probability`.

    The names are `phi_b[mean]`, `phi_b[apparent]` and so on, and `phi_apparent` at each
    temperature.
    """
    measure_next: tuple[Suggestion, ...]
    """The measurements that would help most, each with `measurement`, `gain` and `parameter`."""
    search: Search | None = None
    """The package's own record of `analyse`. It is not public, and may change."""
    stored_answer: Answer | None = field(default=None, kw_only=True)
    """The answer of a loaded result. It is not public, and may change."""

    @cached_property
    def answer(self) -> Answer:
        """What every output says. It is not public, and may change."""
        from schottky_bayes.results.answering import answer_of

        return self.stored_answer or answer_of(self)

    @property
    def _series(self) -> DeviceSeries | None:
        return self.answer.series

    @property
    def measured(self) -> Mapping[str, Estimate]:
        """The numbers that are read from the curves with no model, as in a `FitResult`."""
        return self.best.measured

    @property
    def not_measured(self) -> Mapping[str, str]:
        """For each measured number that the curves do not give, the reason."""
        return self.best.not_measured

    @property
    def components(self) -> Mapping[str, float]:
        """From `analyse`: the probability of each barrier model and component that was tried."""
        return self.search.components if self.search else {}

    @property
    def standing(self) -> Mapping[str, Standing]:
        """From `analyse`: how well each barrier model and component is known.

        It is `"established"` if the part passed every test, `"shape"` if the curves need something
        of its shape, and `"possible"` if the data neither need nor exclude it. A part that the data
        speak against is left out. It is empty if no contact describes the data, and in the results
        of releases before 0.3.0.
        """
        return self.search.standing if self.search else {}

    @property
    def headline(self) -> Mapping[str, Headline]:
        """From `analyse`: the numbers to quote, those that the contacts agree on first.

        Each has `median`, `lower`, `upper`, `unit` and `model_dependent`. The names are those of
        `averages`, and the apparent barriers and the ideality are the measured ones. It is empty if
        no contact describes the data, or if the sampler has not converged.
        """
        return self.search.headline if self.search else {}

    @property
    def tried(self) -> tuple[Tried, ...]:
        """From `analyse`: each screened contact, with `model`, `log_evidence` and `rms`."""
        return self.search.tried if self.search else ()

    @property
    def best(self) -> FitResult:
        """The fit of the model that ranks first."""
        return self.fits[self.ranking[0].model]

    @property
    def converged(self) -> bool:
        """Whether the comparison finished and every model's sampler converged."""
        finished = INTERRUPTED not in self.failures.values()
        return finished and all(score.converged for score in self.ranking)

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each model, best first, with its scores.

        Examples:
            >>> import schottky_bayes as sb
            >>> truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
            >>> device = {"material": "n-Si", "area": 1e-3}
            >>> data = sb.simulate("thermionic", truth, temperatures=300, **device)
            >>> models = ["thermionic", "linear-barrier"]
            >>> comparison = sb.compare(data, models, material="n-Si", ess=100, jobs=1)
            >>> comparison.to_dataframe()["probability"].round(2).to_dict()
            {'thermionic': 1.0, 'linear-barrier': 0.0}
        """
        import pandas as pd

        frame = pd.DataFrame([asdict(score) for score in self.ranking])
        return frame.set_index("model").dropna(axis=1, how="all")

    @public
    def predict(
        self,
        voltage: ArrayLike,
        temperature: ArrayLike,
        kind: Kind = "iv",
        *,
        device: str | None = None,
    ) -> "pd.DataFrame":
        """The median and 95 % band of the models, weighted by their probabilities.

        Args:
            voltage: One or more voltages in V, with forward bias positive.
            temperature: One or more temperatures in K.
            kind: `"iv"` for the current in A, `"cv"` for the capacitance in F, or `"rac"` for the
                AC resistance in ohm. The values are per cm2 if the data were.
            device: The name of the device, if the result is of several.

        Returns:
            A row for each voltage at each temperature, with `median`, `lower` and `upper`.

        Examples:
            >>> import schottky_bayes as sb
            >>> truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
            >>> device = {"material": "n-Si", "area": 1e-3}
            >>> data = sb.simulate("thermionic", truth, temperatures=300, **device)
            >>> models = ["thermionic", "linear-barrier"]
            >>> comparison = sb.compare(data, models, material="n-Si", ess=100, jobs=1)
            >>> [f"{current:.0e} A" for current in comparison.predict(0.2, 300)["median"]]
            ['6e-07 A']
        """
        voltage, temperature = grid(voltage, temperature)
        likely = self._likely(device)
        draws = [state.predicted(voltage, temperature, kind) for state in likely]
        return band_frame(voltage, temperature, mixed(draws, list(likely.values())))

    @public
    def shares(
        self, voltage: ArrayLike, temperature: ArrayLike, *, device: str | None = None
    ) -> "pd.DataFrame":
        """The shares of the current and of the voltage, weighted by the models' probabilities.

        In a model that lacks a part, that part's share is zero.

        Args:
            voltage: One or more voltages in V, with forward bias positive.
            temperature: One or more temperatures in K.
            device: The name of the device, if the result is of several.

        Returns:
            A row for each `part` at each voltage and temperature, with the `median`, `lower` and
            `upper` (95 %) of its share, from 0 to 1. `share_of` is `"current"` for the barrier and
            the parallel paths, and `"voltage"` for the junction and the series elements.

        Examples:
            >>> import schottky_bayes as sb
            >>> truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
            >>> device = {"material": "n-Si", "area": 1e-3}
            >>> data = sb.simulate("thermionic", truth, temperatures=300, **device)
            >>> models = ["thermionic", "linear-barrier"]
            >>> comparison = sb.compare(data, models, material="n-Si", ess=100, jobs=1)
            >>> comparison.shares(0.5, 300).set_index("part")["median"].round(1).to_dict()
            {'barrier': 1.0, 'shunt': 0.0, 'junction': 0.9, 'resistor': 0.1}
        """
        at = self.best.state.of_device(device).conditions(*grid(voltage, temperature))
        likely = self._likely(device)
        each = [share_draws(state, at, state.thinned()) for state in likely]
        shares = {}
        for key in dict.fromkeys(key for own in each for key in own):
            draws = [own.get(key, np.zeros(own["voltage", "junction"].shape)) for own in each]
            shares[key] = mixed(draws, list(likely.values()))
        return share_frame(at, shares)

    def _likely(self, device: str | None) -> dict[FitState, float]:
        """The fits that count in an average, with their probabilities."""
        likely = (score for score in self.ranking if score.probability > 1e-3)
        return {
            self.fits[score.model].state.of_device(device): score.probability for score in likely
        }

    def __repr__(self) -> str:
        ranking = [f"{score.model}: probability {score.probability:.3g}" for score in self.ranking]
        return "\n".join(
            [answer_text(self.answer, self.answer.inferred), *(() if self.search else ranking)]
        )

    def _repr_html_(self) -> str:
        ranking = self.to_dataframe().to_html(float_format="{:.2f}".format)
        return answer_html(self.answer, self.answer.inferred) + ("" if self.search else ranking)


def best_fit(result: FitResult | Comparison) -> FitResult:
    return result.best if isinstance(result, Comparison) else result


def mixed(draws: Sequence[Array], weights: Sequence[float]) -> Array:
    """Rows of each set of draws, evenly spaced, in proportion to its weight."""
    counts = np.round(max(map(len, draws)) * np.array(weights) / sum(weights)).astype(int)
    return np.concatenate([evenly(rows, n) for rows, n in zip(draws, counts, strict=True)])
