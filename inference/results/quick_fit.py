"""The least-squares fit as a result of its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from schottky_bayes.arrays import Array
from schottky_bayes.estimate import Estimate
from schottky_bayes.results.display import html_block
from schottky_bayes.results.fit_result import estimate_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class QuickFit:
    """What `quick_fit` returns: the posterior's mode, with intervals from its curvature."""

    model: str
    """The model's name."""
    parameters: Mapping[str, Estimate]
    """The fitted parameters by name. Each `median` holds the mode."""
    covariance: Array
    """The covariance of the parameters, in their order and units."""
    warnings: tuple[str, ...]
    """Reasons to doubt the result, each with what to do about it."""
    notes: tuple[str, ...]
    """What was understood and assumed."""

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each parameter.

        Examples:
            >>> import schottky_bayes as sb
            >>> truth = {"phi_b": 0.8, "n": 1.05, "r_s": 10}
            >>> device = {"material": "n-Si", "area": 1e-3}
            >>> data = sb.simulate("thermionic", truth, temperatures=300, **device)
            >>> list(sb.quick_fit(data).to_dataframe().columns)
            ['median', 'sd', 'lower', 'upper', 'unit']
        """
        return estimate_frame(self.parameters).drop(columns=["r_hat", "ess", "status"])

    def __repr__(self) -> str:
        lines = [f"{name}: {estimate}" for name, estimate in self.parameters.items()]
        warnings = [f"Warning: {text}" for text in self.warnings]
        return "\n".join([f"{self.model} least-squares fit", *lines, *warnings])

    def _repr_html_(self) -> str:
        table = self.to_dataframe().to_html(float_format="{:.5g}".format)
        return html_block(f"{self.model} least-squares fit", table, list(self.warnings))
