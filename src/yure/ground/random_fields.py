"""Spatially correlated residuals of ln PGA and ln PGV.

Each place is drawn in turn, given its nearest among those drawn before (Vecchia's
approximation). So time and memory grow with the number of places, not with its square.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from yure.arrays import FloatArray, IntArray
from yure.compiled.kernel import kernel

SOKOLOV_WENZEL = ((0.0856, 0.7156), (0.0837, 0.784))
"""a and b in ``exp(-a h^b)``, with h in km, for PGA and PGV in Japan (2013; second-hand)."""

_NEIGHBOURS, _CHUNK = 30, 1000


@dataclass(frozen=True, eq=False)
class RandomFields:
    """Build them with ``RandomFields.at``. Structures within a metre share a place."""

    place: IntArray
    neighbours: IntArray
    weights: FloatArray
    spreads: FloatArray

    @classmethod
    def at(cls, points: FloatArray) -> "RandomFields":
        places, place = np.unique(points.round(3), axis=0, return_inverse=True)
        order = _coarse_to_fine(places)
        places = places[order]
        neighbours = _earlier_neighbours(places)
        return cls(np.argsort(order)[place.ravel()], neighbours, *_weights(places, neighbours))

    def sample(self, random: np.random.Generator, count: int, correlation: float) -> FloatArray:
        """Standard normals by measure, structure and field. The measures share their noise."""
        noise = random.standard_normal((2, len(self.neighbours), count))
        noise[0] = correlation * noise[1] + np.sqrt(1 - correlation**2) * noise[0]
        return self.correlated(noise)

    def correlated(self, noise: FloatArray) -> FloatArray:
        """The fields that independent noise, by measure, place and field, gives."""
        values = noise * self.spreads[..., None]
        for measure, weights in zip(values, self.weights, strict=True):
            _add_neighbours(measure, self.neighbours, weights)
        return values[:, self.place]


@kernel
def _add_neighbours(values: FloatArray, neighbours: IntArray, weights: FloatArray) -> None:
    """A triangular solve. SciPy's takes the fields one at a time, and ten times as long."""
    for place in range(len(values)):
        for number in range(neighbours.shape[1]):
            weight, earlier = weights[place, number], values[neighbours[place, number]]
            for field in range(values.shape[1]):
                values[place, field] += weight * earlier[field]


def _coarse_to_fine(places: FloatArray) -> IntArray:
    """An order whose first places span the region evenly, and so carry the far correlation."""
    waiting, order = np.random.default_rng(0).permutation(len(places)), np.zeros(0, np.int64)
    for size in 1000 * 0.7 ** np.arange(42):
        cells = np.floor(places[waiting] / size).astype(np.int64) @ [1 << 42, 1 << 21, 1]
        picks = np.sort(np.unique(cells, return_index=True)[1])
        if len(order):
            picks = picks[KDTree(places[order]).query(places[waiting[picks]])[0] > size / 2]
        order, waiting = np.append(order, waiting[picks]), np.delete(waiting, picks)
        if not len(waiting):
            break
    return np.append(order, waiting)


def _earlier_neighbours(places: FloatArray) -> IntArray:
    """The nearest earlier places; -1 where there are too few."""
    found, start = np.full((len(places), _NEIGHBOURS), -1), 1
    while start < len(places):
        end = min(start + min(start, 50_000), len(places))
        near = np.asarray(KDTree(places[:end]).query(places[start:end], 3 * _NEIGHBOURS)[1])
        near[near >= np.arange(start, end)[:, None]] = -1
        first = np.argsort(near < 0, axis=1, kind="stable")[:, :_NEIGHBOURS]
        found[start:end], start = np.take_along_axis(near, first, axis=1), end
    return found


def _weights(places: FloatArray, neighbours: IntArray) -> tuple[FloatArray, FloatArray]:
    """For each measure, each neighbour's weight, and the spread left once the neighbours are known."""
    count, used = len(places), neighbours >= 0
    weights, spreads = np.empty((2, *neighbours.shape)), np.empty((2, count))
    for start in range(0, count, _CHUNK):
        part = slice(start, start + _CHUNK)
        offsets = places[neighbours[part]] - places[part, None]
        squares = (offsets**2).sum(axis=2)
        between = squares[:, :, None] + squares[:, None] - 2 * offsets @ offsets.transpose(0, 2, 1)
        both = used[part, :, None] & used[part, None] & ~np.eye(_NEIGHBOURS, dtype=bool)
        for measure, (a, b) in enumerate(SOKOLOV_WENZEL):
            matrix = np.exp(-a * np.abs(between) ** (b / 2)) * both + np.eye(_NEIGHBOURS)
            towards = np.exp(-a * squares ** (b / 2)) * used[part]
            weights[measure, part] = np.linalg.solve(matrix, towards[..., None])[..., 0]
            spreads[measure, part] = np.sqrt(1 - (weights[measure, part] * towards).sum(axis=1))
    return weights, spreads
