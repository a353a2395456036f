"""Positions on the Earth."""

import numpy as np
from numpy.typing import ArrayLike

from yure.arrays import FloatArray, IntArray, float_arrays

EARTH_RADIUS_KM = 6371.0


def points_km(lat: ArrayLike, lon: ArrayLike) -> FloatArray:
    """Earth-centred coordinates in km, one row per place.

    Straight lines between them are within 0.03% of the great circle up to 500 km, and need no
    care at the date line.
    """
    phi, lam = (np.radians(angle) for angle in float_arrays(lat, lon))
    unit = np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)
    return np.asarray(EARTH_RADIUS_KM * np.stack(unit, axis=-1))


def flat_km(lat: FloatArray, lon: FloatArray, lat0: float, lon0: float) -> FloatArray:
    """East and north of an origin, on a map that keeps every distance and bearing from it."""
    phi, lam, phi0 = np.radians(lat), np.radians(lon - lon0), np.radians(lat0)
    east = np.cos(phi) * np.sin(lam)
    north = np.cos(phi0) * np.sin(phi) - np.sin(phi0) * np.cos(phi) * np.cos(lam)
    up = np.sin(phi0) * np.sin(phi) + np.cos(phi0) * np.cos(phi) * np.cos(lam)
    angle, bearing = np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)
    return np.asarray(EARTH_RADIUS_KM * angle[:, None] * np.c_[np.sin(bearing), np.cos(bearing)])


def mesh_codes(lat: FloatArray, lon: FloatArray) -> IntArray:
    """The ten-digit code of the 250 m mesh of JIS X 0410; 0 outside its domain."""
    inside = (lat > 0) & (lat < 66) & (lon >= 100) & (lon < 200)
    # A place on a border belongs to the cell north or east of it, whatever the rounding.
    north, east = (
        np.floor(np.where(inside, cells, 0) + 1e-7).astype(np.int64)
        for cells in (lat * 480, (lon - 100) * 320)
    )
    code = north // 320 * 100 + east // 320
    code = code * 100 + north // 40 % 8 * 10 + east // 40 % 8
    code = code * 100 + north // 4 % 10 * 10 + east // 4 % 10
    for size in (2, 1):
        code = code * 10 + 1 + north // size % 2 * 2 + east // size % 2
    return np.where(inside, code, 0)
