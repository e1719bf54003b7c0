"""The only module that imports arviz, whose 0.x and 1.x series differ. It is imported late."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from schottky_bayes.arrays import Array


@cache
def _arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces 1.0 on import
        import arviz
    return arviz


def _is_legacy() -> bool:
    return str(_arviz().__version__).startswith("0.")


def inference_data(groups: Mapping[str, Mapping[str, Array]]) -> Any:
    """An InferenceData (0.x) or a DataTree (1.x), from arrays shaped (chains, draws, ...)."""
    return _arviz().from_dict(**groups) if _is_legacy() else _arviz().from_dict(groups)


def from_groups(groups: Mapping[str, Any]) -> Any:
    """The same from groups that each hold the `variables` and `coordinates` of a Dataset."""
    import xarray as xr

    sets = {
        name: xr.Dataset(g.variables, g.coordinates, g.attributes) for name, g in groups.items()
    }
    return _arviz().InferenceData(**sets) if _is_legacy() else xr.DataTree.from_dict(sets)


def diagnostics(draws: Sequence[Array]) -> list[tuple[float, float]]:
    """For each (chains, draws): the rank-normalised R-hat, and the lesser of bulk and tail ESS."""
    return [_diagnostics(chains) for chains in draws]


def _diagnostics(chains: Array) -> tuple[float, float]:
    arviz = _arviz()
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a short or stuck run is reported as not converged
        sizes = (
            arviz.ess(chains, method="bulk"),
            arviz.ess(chains, method="tail", prob=(0.05, 0.95)),
        )
        return float(arviz.rhat(chains, method="rank")), float(np.min(sizes))


def psis_loo(posterior: Mapping[str, Array], log_likelihood: Array) -> tuple[float, float, int]:
    """Leave-one-point-out score, its error, and the number of points with Pareto k above 0.7."""
    data = inference_data({"posterior": posterior, "log_likelihood": {"y": log_likelihood}})
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # the count of bad points is returned instead
        loo = _arviz().loo(data, pointwise=True)
    score = loo.elpd_loo if _is_legacy() else loo.elpd
    return float(score), float(loo.se), int(np.sum(np.asarray(loo.pareto_k) > 0.7))


def plot_ranks(draws: Array, axes: Array, colours: Sequence[str]) -> None:
    """arviz's rank plots of draws (variables, chains, draws), on one axes for each variable.

    0.x draws the ranks as histograms, and 1.x as each chain's departure from a uniform ECDF.
    """
    arviz, names = _arviz(), [f"v{index}" for index in range(len(draws))]
    data = inference_data({"posterior": dict(zip(names, draws, strict=True))})
    colours = list(colours[: draws.shape[1]])
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        if _is_legacy():
            arviz.plot_rank(
                data,
                ax=axes,
                kind="vlines",
                colors=colours,
                bins=16,
                ref_line_kwargs={"linewidth": 0.5},
                vlines_kwargs={"lw": 1.0},
                marker_vlines_kwargs={"markersize": 2, "linewidth": 0.6},
                show=False,
            )
            for ax in axes:
                ax.set_ylabel("Draws in each bin")
            return
        arviz.plot_rank(
            data,
            plot_collection=_collection(data, axes, colours),
            visuals={
                "title": False,
                "xlabel": False,
                "remove_axis": False,
                "ecdf_lines": {"linewidth": 0.7},
            },
        )
        for ax in axes:
            # Its test of uniformity takes draws as independent, which these need not be.
            for verdict in (*ax.texts, *ax.collections):
                verdict.remove()
            ax.set(xlabel="Fractional rank", ylabel="ECDF less uniform")


def _collection(data: Any, axes: Array, colours: list[str]) -> Any:
    import xarray as xr

    posterior = data["posterior"].to_dataset()
    cells = {name: np.array(ax, dtype=object) for name, ax in zip(posterior, axes, strict=True)}
    figure = xr.Dataset({"figure": np.array(axes[0].figure, dtype=object)})
    targets = xr.DataTree.from_dict({"/": figure, "plot": xr.Dataset(cells)})
    aesthetics = {"color": ["chain"], "overlay": ["chain"]}
    return _arviz().PlotCollection(
        posterior, targets, aes=aesthetics, backend="matplotlib", color=colours
    )
