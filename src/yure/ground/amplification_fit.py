"""Fitting the amplification formula to analyses (Nogami, Sakai & Murono, chapter 4)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import least_squares

from yure.arrays import FloatArray
from yure.ground.amplification import Shape, transmissibility

ShapeLaw = Callable[[tuple[float, ...], FloatArray], Shape]


def fit_level(period_ratio: FloatArray, amplification: FloatArray) -> FloatArray:
    """α, β and h of eq. 2 at one level, by least squares in ln Z."""

    def misfit(x: FloatArray) -> FloatArray:
        return np.log(transmissibility(period_ratio, (x[0], x[1], x[2])) / amplification)

    fits = (least_squares(misfit, (a, 0.6, 0.5), bounds=(0.02, (100, 2, 20))) for a in (0.8, 3, 10))
    return np.asarray(min(fits, key=lambda fit: fit.cost).x)


def fit_levels(
    law: ShapeLaw,
    start: tuple[float, ...],
    shapes: dict[float, FloatArray],
    level: FloatArray,
    period_ratio: FloatArray,
    amplification: FloatArray,
) -> tuple[float, ...]:
    """The coefficients of eq. 3 or 4, none of them negative.

    They are fitted to each level's α, β and h, as in the paper. Those three trade off against
    each other, so the result is then polished against the analyses themselves.
    """
    levels, each, unit = np.array(list(shapes)), np.array(list(shapes.values())).T, np.array(start)

    def against_shapes(x: FloatArray) -> FloatArray:
        return np.ravel(np.log(np.array(law(tuple(x * unit), levels)) / each))

    def against_analyses(x: FloatArray) -> FloatArray:
        return np.log(transmissibility(period_ratio, law(tuple(x * unit), level)) / amplification)

    x = np.ones(len(unit))
    for misfit in (against_shapes, against_analyses):
        x = least_squares(misfit, x, bounds=(1e-6, 100)).x
    return tuple((x * unit).tolist())
