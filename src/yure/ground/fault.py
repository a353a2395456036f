"""The shortest distance from the ground's surface to a fault."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from yure.arrays import FloatArray
from yure.ground.places import flat_km


@dataclass(frozen=True, eq=False)
class Fault:
    """Each part has a row of latitude, longitude and depth (km) for each corner, in any order.

    A part with one row is a point.
    """

    parts: tuple[FloatArray, ...]

    def distance_km(self, lat: FloatArray, lon: FloatArray) -> FloatArray:
        nearest = np.full(len(lat), np.inf)
        for part in self.parts:
            origin = part[0, 0], part[0, 1]
            corners = np.c_[flat_km(part[:, 0], part[:, 1], *origin), part[:, 2]]
            sites = np.c_[flat_km(lat, lon, *origin), np.zeros(len(lat))]
            np.minimum(nearest, np.linalg.norm(sites - corners[0], axis=1), out=nearest)
            for a, b in combinations(corners, 2):
                np.minimum(nearest, _to_edge(sites - a, b - a), out=nearest)
            for a, b, c in combinations(corners, 3):
                np.minimum(nearest, _to_face(sites - a, np.array([b - a, c - a])), out=nearest)
        return nearest


def _to_edge(sites: FloatArray, edge: FloatArray) -> FloatArray:
    along = np.clip(sites @ edge / max(float(edge @ edge), 1e-12), 0, 1)
    return np.asarray(np.linalg.norm(sites - along[:, None] * edge, axis=1))


def _to_face(sites: FloatArray, edges: FloatArray) -> FloatArray:
    """Infinite where the foot of the perpendicular lies outside the triangle."""
    shares = sites @ np.linalg.pinv(edges)
    inside = (shares >= 0).all(axis=1) & (shares.sum(axis=1) <= 1)
    return np.where(inside, np.linalg.norm(sites - shares @ edges, axis=1), np.inf)
