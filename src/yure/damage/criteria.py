"""The share of buildings that a drift damages (Miyakoshi et al., chapter 4)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from yure.arrays import FloatArray

Kind = Literal["fixed", "three-point", "lognormal"]
KINDS: tuple[Kind, ...] = ("fixed", "three-point", "lognormal")


@dataclass(frozen=True)
class Criterion:
    """``values`` are a drift; the drifts at shares of 0, 0.5 and 1; or a median and its beta."""

    kind: Kind
    values: tuple[float, ...]

    @property
    def median(self) -> float:
        return self.values[1 if self.kind == "three-point" else 0]

    def share(self, drift: FloatArray) -> FloatArray:
        if self.kind == "three-point":
            return np.asarray(np.interp(drift, self.values, (0, 0.5, 1)))
        if self.kind == "lognormal":
            return ndtr(np.log(np.maximum(drift, 1e-300) / self.median) / self.values[1])
        return (drift >= self.median).astype(np.float64)

    def as_kind(self, kind: Kind) -> "Criterion":
        """One of another kind, with the same median and the same ratio between its quartiles."""
        if kind == self.kind:
            return self
        median, quartile = self.median, float(ndtri(0.75))
        if kind == "fixed":
            return Criterion(kind, (median,))
        if self.kind == "three-point":
            low, _, high = self.values
            return Criterion(
                kind, (median, float(np.log((median + high) / (median + low))) / 2 / quartile)
            )
        beta = self.values[1] if self.kind == "lognormal" else 0.01
        if kind == "lognormal":
            return Criterion(kind, (median, beta))
        spread = float(np.exp(quartile * beta))
        return Criterion(
            kind, (median * max(2 / spread - 1, 0.01), median, median * (2 * spread - 1))
        )
