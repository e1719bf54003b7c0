"""Each path's share of the current, and each element's share of the voltage."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from schottky_bayes.arrays import QUANTILES, Array
from schottky_bayes.escape import to_csv
from schottky_bayes.physics import response
from schottky_bayes.posterior.observations import Conditions
from schottky_bayes.results.state import FitState

if TYPE_CHECKING:
    import pandas as pd

Shares: TypeAlias = dict[tuple[str, str], Array]
"""By what is shared ("current" or "voltage") and the part's name; each is (draws, points)."""

COLUMNS = ("temperature", "voltage", "share_of", "part", "median", "lower", "upper")
_NEAR_ZERO = 1e-6  # V; at zero bias, a share is the limit from the forward side
_CSV_POINTS = 240
_CSV_DRAWS = 200
_AT_ONCE = 32_000  # draws times points, so that memory does not grow with their number


def path_draws(state: FitState, at: Conditions, x: Array) -> dict[str, Array]:
    """Each path's current in A, (draws, points), for the rows of parameter values in `x`."""
    return _parts(response.path_currents, state, at, x)


def share_draws(state: FitState, at: Conditions, x: Array) -> Shares:
    """The shares at these points, for the rows of parameter values in `x`."""
    at = replace(at, voltage=np.where(np.abs(at.voltage) < _NEAR_ZERO, _NEAR_ZERO, at.voltage))
    shares: Shares = {}
    for quantity, parts in (
        ("current", path_draws(state, at, x)),
        ("voltage", _parts(response.element_drops, state, at, x)),
    ):
        total = sum(parts.values())
        with np.errstate(all="ignore"):
            shares |= {(quantity, name): part / total for name, part in parts.items()}
    return shares


def _parts(
    split: Callable[..., dict[str, Array]], state: FitState, at: Conditions, x: Array
) -> dict[str, Array]:
    contact, bind = state.posterior.contact, state.posterior.layout.binder(at)
    found: dict[str, list[Array]] = {}
    for rows in np.array_split(x, min(len(x), 1 + len(x) * at.voltage.size // _AT_ONCE)):
        for name, part in split(contact, bind(rows), at.voltage, at.temperature).items():
            found.setdefault(name, []).append(np.broadcast_to(part, (len(rows), at.voltage.size)))
    return {name: np.concatenate(chunks) for name, chunks in found.items()}


def share_columns(at: Conditions, shares: Shares) -> Mapping[str, Array]:
    """The table's columns: a row for each part at each point."""
    keys = sorted(shares, key=lambda key: key[0])
    bands = np.stack([np.quantile(shares[key], QUANTILES, axis=0) for key in keys], axis=-1)
    lower, median, upper = bands.reshape(3, -1)
    point = (np.repeat(values, len(keys)) for values in (at.temperature, at.voltage))
    names = (np.tile(column, at.voltage.size) for column in zip(*keys, strict=True))
    return dict(zip(COLUMNS, (*point, *names, median, lower, upper), strict=True))


def share_frame(at: Conditions, shares: Shares) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(share_columns(at, shares))


def shares_csv(state: FitState) -> str | None:
    """The shares at evenly spaced fitted I-V points of the first contact, if there are any."""
    data = state.iv_points
    if not len(data):
        return None
    data = data[data.area == data.area[0]]
    at = data[data.thinned(max(_CSV_POINTS // len(data.segments), 8))].blocks[0][1]
    columns = share_columns(at, share_draws(state, at, state.thinned(_CSV_DRAWS)))
    return to_csv(COLUMNS, zip(*(column.tolist() for column in columns.values()), strict=True))
