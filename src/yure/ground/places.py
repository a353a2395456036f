"""Positions on the Earth."""

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import FloatArray, float_arrays

EARTH_RADIUS_KM = 6371.0


def points_km(lat: ArrayLike, lon: ArrayLike) -> FloatArray:
    """Earth-centred coordinates in km, one row per place.

    Straight lines between them are within 0.03% of the great circle up to 500 km, and need no
    care at the date line.
    """
    phi, lam = (np.radians(angle) for angle in float_arrays(lat, lon))
    unit = np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)
    return np.asarray(EARTH_RADIUS_KM * np.stack(unit, axis=-1))
