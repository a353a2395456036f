"""A soil column as the solvers see it, and what they give back."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from yure.arrays import FloatArray

InputMotion = Literal["outcrop", "within"]
"""Outcrop is twice the upgoing wave (2E). Within is what a borehole sensor records (E + F)."""


@dataclass(frozen=True, eq=False)
class SoilLayers:
    """Thin layers from the top down, in SI units, on an elastic half-space.

    A reference strain of infinity keeps a layer linear.
    """

    thickness: FloatArray
    vs: FloatArray
    density: FloatArray
    damping: FloatArray
    reference_strain: FloatArray
    base_vs: float
    base_density: float
    base_damping: float

    def __len__(self) -> int:
        return len(self.thickness)

    @property
    def top(self) -> FloatArray:
        """The depth of each layer's top."""
        return np.cumsum(self.thickness) - self.thickness


@dataclass(frozen=True, eq=False)
class ColumnResponse:
    """The surface acceleration at the record's samples, and each layer's peaks."""

    surface: FloatArray
    peak_strain: FloatArray
    peak_acceleration: FloatArray
    """At each layer's top."""
    converged: bool = True
    loop: tuple[FloatArray, FloatArray] | None = None
    """Strain and stress (Pa) of the most strained layer, if asked for."""
    transfer: tuple[FloatArray, FloatArray] | None = None
    """Frequency, and surface amplitude over the input's; frequency-domain methods only."""
