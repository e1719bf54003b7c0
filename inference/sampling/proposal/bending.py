"""An invertible map that straightens a curved ridge, fitted to weighted points."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from schottky_bayes.arrays import Array
from schottky_bayes.sampling.proposal.reshaping import at_scores, moments, pivoted_cholesky

_MOST_LOOSE = 14
_MOST_CUBIC = 7
_MOST_TERMS = 16
# A ridge that turns a corner spreads its second coordinate by this share of the first's variance.
_CORNER = 0.02
# In standard deviations of the points. Far outside them, powers of powers would overflow.
_LONGEST_SHIFT = 30.0
_RAMP_SCORES = np.linspace(-3, 3, 11)


@dataclass(frozen=True, eq=False)
class _Ramps:
    """Smooth hinges of single coordinates. Unlike powers, they can level off as a ridge does."""

    axes: Array
    knots: Array
    widths: Array

    @classmethod
    def over(cls, offsets: Array, weights: Array, axes: list[int]) -> "_Ramps":
        edges = np.array([at_scores(offsets[:, axis], weights, _RAMP_SCORES) for axis in axes])
        edges = edges.reshape(len(axes), len(_RAMP_SCORES))
        widths = np.maximum(edges[:, 2:] - edges[:, :-2], 0.1 * np.ptp(edges, axis=1)[:, None]) / 4
        owners = np.repeat(np.array(axes, dtype=int), widths.shape[1])
        return cls(owners, edges[:, 1:-1].ravel(), widths.ravel() + 1e-300)

    def __getitem__(self, index: Array) -> "_Ramps":
        return _Ramps(self.axes[index], self.knots[index], self.widths[index])

    def of(self, coordinates: Array) -> Array:
        z = (coordinates[self.axes] - self.knots[:, None]) / self.widths[:, None]
        return np.asarray(np.maximum(z, 0) + np.log1p(np.exp(-np.minimum(np.abs(z), 40))))

    def features(self, offsets: Array) -> Array:
        """One row for each coordinate, then for each ramp, then a row of ones."""
        return np.concatenate([offsets.T, self.of(offsets.T), np.ones((1, len(offsets)))])


@dataclass(frozen=True, eq=False)
class Bend:
    """Takes from each coordinate a function of the looser ones.

    The map is triangular with a unit diagonal, so it preserves volume and inverts in order.
    """

    centre: Array
    longest: Array
    """The largest shift of each coordinate."""
    ramps: _Ramps
    shifts: dict[int, tuple[Array, Array]]
    """For a coordinate, loosest first: terms and their coefficients. Each row of terms lists the
    three features of a product, where -1 stands for the number one."""
    cost: int
    """How many of the terms are not linear."""
    shear: tuple[int, int, float] = (0, 0, 0.0)
    """Before all else, the first of these coordinates gains this multiple of the second."""

    def forward(self, points: Array) -> Array:
        straight = _sheared(points, *self.shear)
        features = self.ramps.features(straight - self.centre)
        for axis in self.shifts:
            straight[:, axis] -= self._shift(axis, features)
        return straight

    def backward(self, straight: Array) -> Array:
        features, size = self.ramps.features(straight - self.centre), len(self.centre)
        for axis in self.shifts:
            features[axis] += self._shift(axis, features)
            if (own := np.flatnonzero(self.ramps.axes == axis)).size:
                features[size + own] = self.ramps[own].of(features)
        first, second, multiple = self.shear
        return _sheared(features[:size].T + self.centre, first, second, -multiple)

    def _shift(self, axis: int, features: Array) -> Array:
        (terms, coefficients), longest = self.shifts[axis], self.longest[axis]
        shift = coefficients @ _monomials(features, terms)
        return np.asarray(np.minimum(np.maximum(shift, -longest), longest))

    @classmethod
    def candidates(cls, points: Array, weights: Array, count: float) -> list["Bend"]:
        """Where a ridge turns a corner, neither coordinate is a function of the other, but each
        is one of their sum or difference. So a sheared bend is offered too.
        """
        plain = cls._fit(points, weights, count)
        if plain is None:
            return []
        covariance = moments(points, weights)[1]
        variance, left = np.diag(covariance), np.diag(moments(plain.forward(points), weights)[1])
        bent = [axis for axis in plain.shifts if left[axis] < 0.3 * variance[axis]]
        if not bent:
            return [plain]
        second = max(bent, key=lambda axis: variance[axis])
        likeness = covariance[second] ** 2 / variance * (variance > variance[second])
        first = int(np.argmax(likeness))
        if not likeness[first] or variance[second] < _CORNER * variance[first]:
            return [plain]
        shear = first, second, float(np.sign(covariance[first, second]))
        turned = cls._fit(_sheared(points, *shear), weights, count)
        return [plain] if turned is None else [plain, replace(turned, shear=shear)]

    @classmethod
    def _fit(cls, points: Array, weights: Array, count: float) -> "Bend | None":
        """None if no coordinate bends by more than chance would."""
        mean, covariance = moments(points, weights)
        order, offsets = pivoted_cholesky(covariance)[0], points - mean
        if len(order) < 2 or count < 6 * len(order):
            return None

        def regressed(hinged: list[int], products: list[tuple[int, int, int]]) -> "Bend | None":
            ramps = _Ramps.over(offsets, weights, hinged)
            shifts, cost = _shifts(offsets, weights, count, order, ramps, products)
            longest = _LONGEST_SHIFT * np.sqrt(np.diag(covariance))
            return cls(mean, longest, ramps, shifts, cost) if shifts else None

        loose = order[: min(_MOST_LOOSE, len(order) - 1)]
        pairs = [(*pair, -1) for pair in itertools.combinations_with_replacement(loose, 2)]
        quadratic = regressed([], pairs)
        if quadratic is None:
            return None
        curved = np.concatenate([terms[terms[:, 1] >= 0] for terms, _ in quadratic.shifts.values()])
        involved = [axis for axis in loose if axis in curved][:_MOST_CUBIC]
        triples = list(itertools.combinations_with_replacement(involved, 3))
        return regressed(involved, pairs + triples)


def _shifts(
    offsets: Array,
    weights: Array,
    count: float,
    order: list[int],
    ramps: _Ramps,
    products: list[tuple[int, int, int]],
) -> tuple[dict[int, tuple[Array, Array]], int]:
    size = len(order)
    singles = [-1, *order, *range(size, size + len(ramps.axes))]
    terms = np.array([*((feature, -1, -1) for feature in singles), *products])
    axes_of_terms = np.concatenate([np.arange(size), ramps.axes, [-1]])[terms]
    values = _monomials(ramps.features(offsets), terms) * np.sqrt(weights)
    lengths = np.linalg.norm(values, axis=1) + 1e-300
    values /= lengths[:, None]
    gram, cost = values @ values.T, 0
    shifts: dict[int, tuple[Array, Array]] = {}
    for row, axis in enumerate(order, start=1):
        gram = _swept(gram, row - 1)
        usable = np.asarray(np.isin(axes_of_terms, [-1, *order[: row - 1]]).all(axis=1))
        usable[: size + 1] = False
        chosen = _useful_terms(gram, row, usable, count)
        # Once one coordinate bends, those that follow it linearly must follow its bend too.
        if chosen or shifts:
            used = [*range(row), *chosen]
            solution = np.linalg.lstsq(values[used].T, values[row], rcond=None)[0]
            shifts[axis] = terms[used], solution * lengths[row] / lengths[used]
            cost += len(chosen)
    return shifts, cost


def _sheared(points: Array, first: int, second: int, multiple: float) -> Array:
    sheared = points.copy()
    sheared[:, first] += multiple * points[:, second]
    return sheared


def _monomials(features: Array, terms: Array) -> Array:
    return np.asarray(features[terms[:, 0]] * features[terms[:, 1]] * features[terms[:, 2]])


def _swept(gram: Array, row: int) -> Array:
    """The inner products that remain once that row is regressed out of all."""
    return np.asarray(gram - np.outer(gram[row], gram[row]) / max(gram[row, row], 1e-14))


def _useful_terms(gram: Array, target: int, usable: Array, count: float) -> list[int]:
    """Forward selection, while a term explains more of the target than chance would."""
    chosen: list[int] = []
    for _ in range(min(_MOST_TERMS, int(count / 15))):
        length = np.diag(gram)
        explained = gram[target] ** 2 / np.maximum(length, 1e-9) / max(length[target], 1e-14)
        best = int(np.argmax(np.where(usable & (length > 1e-9), explained, 0.0)))
        if not usable[best] or explained[best] < max(0.02, 14 / count):
            break
        chosen.append(best)
        gram = _swept(gram, best)
    return chosen
